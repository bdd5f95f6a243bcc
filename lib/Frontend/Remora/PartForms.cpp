//===- PartForms.cpp - at, set and with -----------------------------------===//

#include "Translator.h"
#include "remora/Index/Row.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

struct Translator::Indices {
  SmallVector<Value> positions;
  SmallVector<int64_t> steps;
  std::vector<Term> bounds;
};

/// Whether `node` is integer literals alone, and one is negative.
static bool countsFromEnd(const Node &node) {
  bool isLiteral = true, isNegative = false;
  SmallVector<const Node *> rest = {&node};
  while (!rest.empty()) {
    const Node *next = rest.pop_back_val();
    isLiteral &= next->kind == Node::Integer || next->kind == Node::Brackets;
    isNegative |= syntax::asInteger(*next).value_or(0) < 0;
    llvm::append_range(rest, llvm::make_pointer_range(next->children));
  }
  return isLiteral && isNegative;
}

/// In a bound, a hole is the length of the axis.
std::optional<Dim> Translator::parseBound(const Node &node, const Dim &end) {
  if (node.is("_"))
    return end;
  if (int64_t literal = syntax::asInteger(node).value_or(0); literal < 0)
    return Dim(getHole(Sort::Dim)) + literal;
  llvm::SaveAndRestore holes(takesHoles, true);
  return typeParser.parseDim(node);
}

bool Translator::translateIndices(ArrayRef<Node> nodes, Indices &indices) {
  Dim length(getHole(Sort::Dim));
  for (const Node &node : nodes) {
    if (node.is("_")) {
      indices.steps.push_back(1);
      indices.bounds.insert(indices.bounds.end(), {Dim(0), length});
      continue;
    }
    if (node.getHead() != ":") {
      indices.steps.push_back(countsFromEnd(node) ? AtOp::positionFromEnd
                                                  : AtOp::position);
      if (!indices.positions.emplace_back(translate(node)))
        return false;
      continue;
    }
    ArrayRef<Node> parts = node.getArguments();
    if (parts.size() != 2 && parts.size() != 3)
      return bool(error(node, "expected (: LO HI) or (: LO HI STEP)",
                        "_ stands for either end, as in (: 1 _)"));
    int64_t step =
        parts.size() == 2 ? 1 : syntax::asInteger(parts[2]).value_or(0);
    if (step <= 0 || step > AtOp::maxStep)
      return bool(error(parts[2],
                        "the step of a slice is a literal from 1 to " +
                            Twine(AtOp::maxStep),
                        "for another, use reverse, or an array of indices"));
    std::optional<Dim> low = parseBound(parts[0], 0);
    std::optional<Dim> high = low ? parseBound(parts[1], length) : std::nullopt;
    if (!high)
      return false;
    indices.steps.push_back(step);
    indices.bounds.insert(indices.bounds.end(), {*low, *high});
  }
  return true;
}

Value Translator::translateAt(const Node &node) {
  ArrayRef<Node> parts = node.getArguments();
  if (parts.size() < 2)
    return error(node, "expected (at array INDEX ...)");
  Value array = translate(parts.front());
  Indices indices;
  if (!array || !translateIndices(parts.drop_front(), indices))
    return nullptr;
  return AtOp::create(builder, locate(node), unknown, array, indices.positions,
                      indices.steps, getTermsAttr(context, indices.bounds),
                      nullptr);
}

Value Translator::translateSet(const Node &node) {
  ArrayRef<Node> parts = node.getArguments();
  if (parts.size() < 3)
    return error(node, "expected (set array INDEX ... value)",
                 "set gives a new array; to name a value, use let");
  Value array = translate(parts.front());
  Indices indices;
  if (!array || !translateIndices(parts.drop_front().drop_back(), indices))
    return nullptr;
  Value value = translate(parts.back());
  if (!value)
    return nullptr;
  return SetOp::create(builder, locate(node), unknown, array, indices.positions,
                       value, indices.steps,
                       getTermsAttr(context, indices.bounds));
}

Value Translator::translateWith(const Node &node) {
  if (node.children.size() < 2)
    return error(node, "expected (with record (name e) ...)");
  Value record = translate(node.children[1]);
  SmallVector<StringRef> names;
  SmallVector<Value> values;
  if (!record ||
      !translateFields(node.getArguments().drop_front(), names, values))
    return nullptr;
  return WithOp::create(builder, locate(node), unknown, record, values,
                        builder.getStrArrayAttr(names));
}

//===- ArrayForms.cpp - Literals and frames -------------------------------===//

#include "Translator.h"
#include "remora/Support/Numerals.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

Value Translator::translateText(const Node &node) {
  SmallVector<int64_t> shape;
  if (node.kind == Node::String)
    shape.push_back(node.characters.size());
  SmallVector<int32_t> codePoints(node.characters.begin(),
                                  node.characters.end());
  auto tensor = RankedTensorType::get(shape, builder.getI32Type());
  return ConstantOp::create(
      builder, locate(node),
      ArrayType::get(CharType::get(context), Shape::ofExtents(shape)),
      DenseIntElementsAttr::get(tensor, codePoints));
}

std::optional<std::string> Translator::spellNumber(const Node &node) {
  if (node.kind == Node::Integer || node.kind == Node::Float)
    return node.text.str();
  std::optional<RadixNumeral> numeral = splitRadixNumeral(node.text);
  if (node.kind != Node::Symbol ||
      !(numeral || splitComplexNumeral(node.text)) || isShadowed(node.text))
    return std::nullopt;
  if (!numeral)
    return node.text.str();
  APInt magnitude;
  StringRef(numeral->digits).getAsInteger(numeral->radix, magnitude);
  return (numeral->isNegative ? "-" : "") +
         llvm::toString(magnitude, 10, /*Signed=*/false);
}

/// Adds the leaves of `node` to `atoms`, if it is nested brackets of `shape`.
static bool collectAtoms(const Node &node, ArrayRef<int64_t> shape,
                         SmallVector<const Node *> &atoms) {
  if (shape.empty()) {
    atoms.push_back(&node);
    return true;
  }
  return node.kind == Node::Brackets &&
         int64_t(node.children.size()) == shape.front() &&
         llvm::all_of(node.children, [&](const Node &child) {
           return collectAtoms(child, shape.drop_front(), atoms);
         });
}

Value Translator::translateCells(const Node &node, ArrayRef<int64_t> shape,
                                 ArrayRef<Node> cells) {
  // A block of plain atoms is one op, however large.
  SmallVector<int64_t> whole(shape);
  for (ArrayRef<Node> level = cells;
       !level.empty() && level[0].kind == Node::Brackets;
       level = level[0].children)
    whole.push_back(level[0].children.size());
  SmallVector<const Node *> atoms;
  bool isPlain = llvm::all_of(cells, [&](const Node &cell) {
    return collectAtoms(cell, ArrayRef(whole).drop_front(shape.size()), atoms);
  });
  isPlain &= !atoms.empty();
  if (isPlain && llvm::all_of(atoms, [](const Node *atom) {
        return atom->kind == Node::Boolean;
      })) {
    auto truths = llvm::map_to_vector(
        atoms, [](const Node *atom) { return atom->text == "#t"; });
    return ConstantOp::create(
        builder, locate(node), unknown,
        DenseIntElementsAttr::get(
            RankedTensorType::get(whole, builder.getI1Type()), truths));
  }
  SmallVector<Attribute> numbers;
  auto addNumber = [&](const Node *atom) {
    std::optional<std::string> number = spellNumber(*atom);
    if (number)
      numbers.push_back(builder.getStringAttr(*number));
    return number.has_value();
  };
  if (isPlain && llvm::all_of(atoms, addNumber))
    return LiteralOp::create(builder, locate(node), unknown,
                             builder.getArrayAttr(numbers), whole);

  SmallVector<Value> values;
  for (const Node &cell : cells)
    if (!values.emplace_back(translate(cell)))
      return nullptr;
  return FrameOp::create(builder, locate(node), unknown, values, shape);
}

Value Translator::translateShaped(const Node &node) {
  bool isArray = node.getHead() == "array";
  if (node.children.size() < 2 || node.children[1].kind != Node::Parens)
    return error(node, isArray ? "expected (array (EXTENT ...) atom ...)"
                               : "expected (frame (EXTENT ...) cell ...)");
  return translateExtentsAndCells(node);
}

Value Translator::translateExtentsAndCells(const Node &node) {
  bool isArray = node.getHead() == "array";
  SmallVector<int64_t> shape;
  uint64_t count = 1;
  for (const Node &extent : node.children[1].children) {
    if (extent.text.getAsInteger(10, shape.emplace_back()) || shape.back() < 0)
      return error(extent, "expected an extent, which is a natural number");
    count = llvm::SaturatingMultiply<uint64_t>(count, shape.back());
  }
  ArrayRef<Node> cells = node.getArguments().drop_front();
  if (count == 0) {
    if (cells.size() != 1)
      return error(
          node,
          isArray
              ? "an empty array names its atom type, as in (array (0 3) Int)"
              : "an empty frame names its cell type, as in (frame (0) [Int "
                "3])");
    ArrayType cell = parseArrayType(cells[0]);
    if (cell && isArray && !cell.isScalar())
      return error(cells[0],
                   "expected an atom type, but this is an array type");
    if (!cell)
      return nullptr;
    return FrameOp::create(builder, locate(node),
                           cell.inFrame(Shape::ofExtents(shape)), ValueRange(),
                           shape);
  }
  if (count != cells.size())
    return error(node, "the shape " + toSource(Shape::ofExtents(shape)) +
                           " holds " + Twine(count) +
                           (isArray ? " atoms" : " cells") +
                           ", but there are " + Twine(cells.size()));
  for (const Node &cell : cells)
    if (isArray && (cell.kind == Node::Brackets || cell.kind == Node::String))
      return error(cell, "an array literal lists atoms, but this is an array",
                   "to list cells, write frame in place of array");
  return translateCells(node, shape, cells);
}

//===- SizeForms.cpp - Sizes from values ----------------------------------===//

#include "Translator.h"
#include "remora/Index/Row.h"
#include "remora/Support/Numerals.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

/// Bounds a search through definitions, which may refer to each other.
static constexpr int maxDefinitionSteps = 1000;

//===----------------------------------------------------------------------===//
// Expressions where a dimension is needed
//===----------------------------------------------------------------------===//

/// The body of `definition`, if it is `(define name body)`.
static const Node *findValueOf(const Definition *definition) {
  const Node *form = definition ? definition->form : nullptr;
  bool isValue = form && form->getHead() == "define" &&
                 form->children.size() == 3 &&
                 form->children[1].kind == Node::Symbol;
  return isValue ? &form->children[2] : nullptr;
}

/// The value of `node`, at the top level of `file`, if it is arithmetic on
/// integer literals.
static std::optional<Dim> foldConstant(const Node &node, const SourceFile &file,
                                       int &steps) {
  if (--steps < 0)
    return std::nullopt;
  if (node.kind == Node::Symbol) {
    const Definition *definition = file.visible.lookup(node.text);
    if (int64_t number = 0; !definition && splitRadixNumeral(node.text) &&
                            !node.text.ltrim('+').getAsInteger(0, number))
      return Dim(number);
    const Node *value = findValueOf(definition);
    return value ? foldConstant(*value, *definition->file, steps)
                 : std::nullopt;
  }
  StringRef head = node.getHead();
  if (node.children.size() < 3 || file.visible.contains(head) ||
      !llvm::is_contained<StringRef>({"+", "-", "*", "div"}, head))
    return syntax::asInteger(node);
  std::optional<Dim> total = foldConstant(node.children[1], file, steps);
  for (const Node &child : node.getArguments().drop_front()) {
    std::optional<Dim> next = foldConstant(child, file, steps);
    if (!total || !next || (head == "div" && next->getConstantTerm() <= 0))
      return std::nullopt;
    total = head == "+"   ? *total + *next
            : head == "-" ? *total - *next
            : head == "*" ? *total * *next
                          : total->floorDivide(next->getConstantTerm());
  }
  return total->asConstant() ? total : std::nullopt;
}

Definition *Translator::findDefinition(StringRef name) const {
  if (locals.count(name))
    return nullptr;
  return (file.visible.contains(name) ? file : program.getLibrary())
      .visible.lookup(name);
}

std::optional<Term> Translator::readNamedSize(const Node &node) {
  Location loc = locate(node);
  if (locals.count(node.text)) {
    Value value = translate(node);
    return value ? std::optional<Term>(Dim(sizes.nameSize(value, loc)))
                 : std::nullopt;
  }
  int steps = maxDefinitionSteps;
  if (std::optional<Dim> constant = foldConstant(node, file, steps))
    return *constant;
  Definition *definition = findDefinition(node.text);
  if (definition && !definition->reversible && sizes.isInBody())
    return Dim(sizes.nameDefinition(getSymbol(*definition), node.text, loc));
  if (definition)
    error(node,
          "the type of a definition cannot depend on " + node.text +
              ", which is computed",
          "write a variable, such as $n, in its place");
  else
    error(node,
          "expected a dimension or a shape, but " + node.text +
              " is not defined",
          "a variable in a type is written $" + node.text);
  return std::nullopt;
}

std::optional<Term> Translator::readSize(const Node &node) {
  Sort sort = node.getHead() == "shape-of" && !isShadowed("shape-of")
                  ? Sort::Shape
                  : Sort::Dim;
  if (llvm::any_of(unboundParameters,
                   [&](StringRef name) { return mentionsName(node, name); }))
    return getTerm(context, getParameterSize(sort, node.text));
  if (node.kind == Node::Symbol)
    return readNamedSize(node);
  if (!sizes.isInBody()) {
    error(node, "expected a dimension or a shape, such as 3, $n, (+ 1 $n) or "
                "[2 3]");
    return std::nullopt;
  }

  // The expression is no part of the type that is being read.
  llvm::SaveAndRestore<Signature *> outerSignature(collecting, nullptr);
  llvm::SaveAndRestore holes(takesHoles, false);
  Value value = translate(node);
  if (!value)
    return std::nullopt;
  constexpr size_t longestName = 32;
  bool isShort = node.text.size() <= longestName &&
                 node.text.find_first_of("\n{") == StringRef::npos;
  sizes.noteBinding(value, isShort ? node.text : "size");
  return getTerm(context, sizes.nameSize(value, locate(node), sort));
}

Value Translator::translateCoercion(const Node &expression, const Node &type) {
  Value value = translate(expression);
  return value ? buildCoercion(value, type, locate(expression)) : nullptr;
}

Value Translator::buildCoercion(Value value, const Node &type, Location loc) {
  llvm::SaveAndRestore holes(takesHoles, true);
  ArrayType expected = parseArrayType(type);
  if (!expected)
    return nullptr;
  auto op = CoerceOp::create(builder, loc, unknown, value, expected);
  Value coerced = op.getBody().emplaceBlock().addArgument(unknown, loc);
  bool hasHoles = false;
  forEachFreeVariable(Type(expected),
                      [&](Variable variable) { hasHoles |= isHole(variable); });
  if (hasHoles) {
    sizes.continueInside(op);
    return coerced;
  }
  OpBuilder inside = OpBuilder::atBlockEnd(&op.getBody().front());
  YieldOp::create(inside, loc, coerced);
  return op;
}

Value Translator::translateRange(const Node &node) {
  if (node.children.size() != 3)
    return error(node, "expected (range LO HI)",
                 "for the first n naturals, write (range 0 n)");
  SmallVector<Dim, 2> bounds;
  for (const Node &bound : node.getArguments()) {
    std::optional<Dim> dim = syntax::asInteger(bound);
    if (!dim && !(dim = typeParser.parseDim(bound)))
      return nullptr;
    bounds.push_back(*dim);
  }
  Location loc = locate(node);
  Value counts = buildCall(PrimitiveId::IotaStatic, {}, loc,
                           Term(Shape{bounds[1] - bounds[0]}));
  if (bounds[0] == Dim(0))
    return counts;
  Value first =
      DimOp::create(builder, loc, unknown, DimAttr::get(context, bounds[0]),
                    /*is_signed=*/true);
  return buildCall(PrimitiveId::Add, {counts, first}, loc);
}

//===----------------------------------------------------------------------===//
// Parameters that take a size
//===----------------------------------------------------------------------===//

static ArrayRef<Node> findLambdaParameters(const Node &node) {
  bool isLambda = (node.getHead() == "fn" || node.getHead() == "λ") &&
                  node.children.size() == 3;
  return isLambda ? ArrayRef(node.children[1].children) : ArrayRef<Node>();
}

ArrayRef<Node> Translator::findParameters(const Node &node) const {
  if (node.kind == Node::Rerank)
    return findParameters(node.children[1]);
  if (node.kind != Node::Symbol)
    return findLambdaParameters(node);
  if (locals.count(node.text))
    return localParameters.lookup(locals.lookup(node.text));
  const Definition *definition = findDefinition(node.text);
  for (int steps = maxDefinitionSteps; definition && steps > 0; --steps) {
    const Node &form = *definition->form;
    if (form.getHead() != "define" || form.children.size() != 3)
      break;
    if (form.children[1].kind == Node::Parens)
      return form.children[1].getArguments();
    const Node &value = form.children[2];
    if (value.kind != Node::Symbol)
      return findLambdaParameters(value);
    const auto &visible = definition->file->visible;
    definition =
        (visible.contains(value.text) ? visible : program.getLibrary().visible)
            .lookup(value.text);
  }
  return {};
}

Value Translator::translateSizeArgument(const Node &node, Sort sort) {
  // This is how `remora check --elaborate` writes one.
  if (node.getHead() == "iota/s" && !isShadowed("iota/s"))
    return translate(node);
  llvm::SaveAndRestore holes(takesHoles, true);
  std::optional<Shape> shape;
  if (sort == Sort::Shape)
    shape = typeParser.parseShape(node);
  else if (std::optional<Dim> dim = typeParser.parseDim(node))
    shape = Shape{*dim};
  if (!shape)
    return nullptr;
  return buildCall(PrimitiveId::IotaStatic, {}, locate(node),
                   Term(Shape{Dim(0)} + *shape));
}

//===----------------------------------------------------------------------===//
// Ops that have no other spelling
//===----------------------------------------------------------------------===//

Value Translator::translateLetSize(const Node &node) {
  if (node.children.size() != 4)
    return error(node, "expected (%let-size $n e body)");
  Value value = translate(node.children[2]);
  NestedScope scope(*this);
  ArrayAttr names =
      value ? bindVariables(node.children[1], /*ofTypes=*/false) : nullptr;
  if (!names)
    return nullptr;
  auto op = LetSizeOp::create(builder, locate(node), unknown, value, names);
  return fillRegion(op.getBody(),
                    [&](Block &) { return translate(node.children[3]); })
             ? op.getResult()
             : nullptr;
}

Value Translator::translateSignedDim(const Node &node) {
  if (node.children.size() != 2)
    return error(node, "expected (%dim DIM)");
  std::optional<Dim> dim = typeParser.parseDim(node.children[1]);
  if (!dim)
    return nullptr;
  return DimOp::create(builder, locate(node), unknown,
                       DimAttr::get(context, *dim), /*is_signed=*/true);
}

Value Translator::translateHide(const Node &node) {
  Value parameter = node.children.size() == 3
                        ? locals.lookup(node.children[2].text)
                        : nullptr;
  if (!isa_and_present<BlockArgument>(parameter) ||
      !isa<FnOp>(parameter.getParentBlock()->getParentOp()))
    return error(node, "expected (%hide e PARAMETER)");
  Value value = translate(node.children[1]);
  if (!value)
    return nullptr;
  return HideOp::create(builder, locate(node), unknown, value, parameter);
}

//===- ReferenceForms.cpp - The reference syntax's other forms ------------===//

#include "ReferenceTranslator.h"
#include <cmath>

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

/// Null unless `node` is in parentheses.
ReferenceTranslator::Form ReferenceTranslator::findOwnForm(const Node &node) {
  using Self = ReferenceTranslator;
  if (node.kind != Node::Parens)
    return nullptr;
  if (node.children.empty())
    return &Self::rejectMisplaced;
  return llvm::StringSwitch<Form>(isBound(node.getHead()) ? "" : node.getHead())
      .Cases({"fn", "λ", "t-fn", "tλ", "Tλ", "i-fn", "iλ", "Iλ"},
             &Self::translateCurried)
      .Cases({"array", "frame"}, &Self::translateArray)
      .Case("let", &Self::translateBindings)
      .Case("box", &Self::translateBoxes)
      .Case("unbox", &Self::translateUnboxes)
      .Case("field", &Self::translateField)
      .Cases({"def", "entry", "import", "define"}, &Self::rejectMisplaced)
      .Default(&Self::translateCall);
}

Value ReferenceTranslator::translate(const Node &node) {
  switch (node.kind) {
  case Node::Symbol:
    return translateCall(node);
  case Node::Integer:
  case Node::Float:
  case Node::Boolean:
  case Node::Brackets:
    return fixNumbers(Translator::translate(node), node);
  case Node::String:
    return translateString(node);
  case Node::Braces:
    return translateLiftedRecord(node);
  case Node::Parens:
    return (this->*findOwnForm(node))(node);
  case Node::Character:
  case Node::Rerank:
    break;
  }
  return error(node,
               Twine("the reference syntax has no ") +
                   (node.kind == Node::Rerank ? "reranking" : "characters"));
}

Value ReferenceTranslator::rejectMisplaced(const Node &node) {
  if (node.children.empty())
    return error(node, "() applies nothing");
  if (node.getHead() == "define")
    return error(node, "define belongs to the native syntax, but this file is "
                       "in the reference syntax");
  return rejectNested(node);
}

/// Gives a literal the one type that its spelling has.
Value ReferenceTranslator::fixNumbers(Value value, const Node &node) {
  auto literal = value ? value.getDefiningOp<LiteralOp>() : nullptr;
  if (!literal)
    return value;
  auto numbers =
      llvm::to_vector(literal.getNumbers().getAsValueRange<StringAttr>());
  size_t integers = llvm::count_if(numbers, [](StringRef number) {
    return llvm::all_of(number.ltrim("+-"), llvm::isDigit);
  });
  if (integers && integers != numbers.size())
    return error(node, "this array mixes Int and Float",
                 "a Float has a point, as in 1.0");
  for (StringRef &number : numbers)
    if (double rounded = 0; !integers &&
                            !number.ltrim('+').getAsDouble(rounded) &&
                            std::isinf(float(rounded)))
      number = rounded < 0 ? "-inf" : "inf";
  literal.setNumbersAttr(builder.getStrArrayAttr(numbers));
  return AnnotateOp::create(
      builder, locate(node), unknown, value,
      ArrayType::get(integers ? Type(builder.getI64Type())
                              : builder.getF32Type(),
                     Shape::ofExtents(literal.getShape())));
}

Value ReferenceTranslator::translateString(const Node &node) {
  SmallVector<int64_t> codePoints(node.characters.begin(),
                                  node.characters.end());
  return ConstantOp::create(builder, locate(node), unknown,
                            builder.getI64TensorAttr(codePoints));
}

Value ReferenceTranslator::translateArray(const Node &node) {
  if (node.children.size() < 2 || node.children[1].kind != Node::Brackets)
    return error(node, "expected (" + node.getHead() + " [EXTENT ...] " +
                           (node.getHead() == "array" ? "atom" : "cell") +
                           " ...)");
  return fixNumbers(translateExtentsAndCells(node), node);
}

Value ReferenceTranslator::translateCurried(const Node &node) {
  char sort = llvm::toLower(node.getHead().front());
  if (node.children.size() != 3 || node.children[1].kind != Node::Parens)
    return error(node, sort == 't'   ? "expected (t-fn (&t ...) e)"
                       : sort == 'i' ? "expected (i-fn ($d ...) e)"
                                     : "expected (fn ((x TYPE) ...) e)");
  ArrayRef<Node> binders = node.children[1].children;
  if (binders.size() > syntax::maxNesting)
    return error(node, "limit: a curried function takes at most " +
                           Twine(syntax::maxNesting) + " arguments");
  NestedScope scope(*this);
  std::function<Value()> takeNext = [&]() -> Value {
    if (binders.empty())
      return translate(node.children[2]);
    const Node &binder = binders.consume_front();
    if (sort != 't' && sort != 'i')
      return buildFunction(binder, locate(node), takeNext);
    return buildAbstraction(sort == 't', bindVariables(binder, sort == 't'),
                            locate(node), takeNext);
  };
  return takeNext();
}

Value ReferenceTranslator::translateBoxes(const Node &node) {
  if (node.children.size() != 4 || node.children[1].kind != Node::Parens)
    return error(node, "expected (box (INDEX ...) e TYPE)");
  ArrayRef<Node> written = node.children[1].children;
  ArrayAttr indices = parseTerms(written, /*ofTypes=*/false);
  ArrayType type = indices ? parseArrayType(node.children[3]) : nullptr;
  if (!type)
    return nullptr;
  SmallVector<ArrayType> boxTypes;
  for (auto [index, where] : llvm::zip(getTerms(indices), written)) {
    QuantifiedType sigma = asQuantified(type.getAtom(), Quantifier::Sigma);
    if (!sigma || !type.isScalar())
      return error(where, "the type of this box hides only " +
                              Twine(boxTypes.size()) + " of its indices");
    if (sigma.getSorts()[0] != getSort(index))
      return error(where,
                   getSort(index) == Sort::Dim
                       ? "the box hides a shape, but this is a dimension"
                       : "the box hides a dimension, but this is a shape");
    boxTypes.push_back(type);
    type = instantiate(sigma, index);
  }
  Value value = translate(node.children[2]);
  if (!value)
    return nullptr;
  if (boxTypes.empty())
    return AnnotateOp::create(builder, locate(node), unknown, value, type);
  for (size_t level = boxTypes.size(); level-- > 0;)
    value =
        AnnotateOp::create(builder, locate(node), unknown,
                           BoxOp::create(builder, locate(node), unknown, value,
                                         builder.getArrayAttr(indices[level])),
                           boxTypes[level]);
  return value;
}

/// `names` are the indices that are still hidden, then the contents' name.
Value ReferenceTranslator::unboxEach(Value boxes, ArrayRef<Node> names,
                                     const Node &form) {
  if (names.size() == 1) {
    bind(names[0].text, boxes);
    return translate(form.children[2]);
  }
  ArrayAttr binds = bindVariables(names[0], /*ofTypes=*/false);
  if (!binds)
    return nullptr;
  auto op = UnboxOp::create(builder, locate(form), unknown, boxes, binds);
  op->setAttr("remora.may_escape", builder.getUnitAttr());
  bool isValid = fillRegion(op.getBody(), [&](Block &block) {
    return unboxEach(block.addArgument(unknown, locate(names.back())),
                     names.drop_front(), form);
  });
  return isValid ? op.getResult() : nullptr;
}

Value ReferenceTranslator::translateUnboxes(const Node &node) {
  ArrayRef<Node> header;
  if (node.children.size() == 3 && node.children[1].kind == Node::Parens)
    header = node.children[1].children;
  if (header.size() < 2 || header.size() > syntax::maxNesting ||
      header.drop_back().back().kind != Node::Symbol)
    return error(node, "expected (unbox ($d ... x boxes) body)");
  Value boxes = translate(header.back());
  NestedScope scope(*this);
  return boxes ? unboxEach(boxes, header.drop_back(), node) : nullptr;
}

/// Applies a function that makes one record of cells with any atoms.
Value ReferenceTranslator::translateLiftedRecord(const Node &node) {
  SmallVector<StringRef> names;
  SmallVector<Shape> cells;
  SmallVector<Value> fields;
  for (const Node &field : node.children) {
    if (field.getHead().empty() || field.children.size() != 3)
      return error(field, "expected a field with its cell shape, as in "
                          "{(x [] 1) (y [2] [3 4])}");
    if (llvm::is_contained(names, field.getHead()))
      return error(field, "the field " + field.getHead() + " appears twice");
    names.push_back(field.getHead());
    std::optional<Shape> cell = typeParser.parseShape(field.children[1]);
    if (!cell || !fields.emplace_back(translate(field.children[2])))
      return nullptr;
    cells.push_back(*cell);
  }

  Location loc = locate(node);
  NestedScope scope(*this);
  SmallVector<Variable> atoms;
  for (size_t position = 0; position < names.size(); ++position)
    atoms.push_back(bindVariable(
        Variable::named(Sort::Atom, "&field" + std::to_string(position))));
  ArrayAttr fieldNames = builder.getStrArrayAttr(names);
  Value maker = buildAbstraction(true, getBindsAttr(context, atoms), loc, [&] {
    auto op = FnOp::create(builder, loc, unknown, fieldNames, nullptr, nullptr);
    fillRegion(op.getBody(), [&](Block &block) {
      for (auto [atom, cell] : llvm::zip(atoms, cells))
        block.addArgument(
            ArrayType::get(VariableType::get(context, atom), cell), loc);
      return RecordOp::create(builder, loc, unknown, block.getArguments(),
                              fieldNames);
    });
    return op;
  });
  return ApplyOp::create(builder, loc, unknown, maker, fields);
}

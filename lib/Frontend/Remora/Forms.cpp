//===- Forms.cpp - Applications and special forms -------------------------===//

#include "Translator.h"
#include "remora/Index/Row.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

Translator::Form Translator::findForm(StringRef keyword) {
  return llvm::StringSwitch<Form>(keyword)
      .Cases({"fn", "λ"}, &Translator::translateLambda)
      .Cases({"t-fn", "Tλ", "tλ", "i-fn", "Iλ", "iλ"},
             &Translator::translateAbstraction)
      .Cases({"t-app", "i-app"}, &Translator::translateInstantiation)
      .Cases({"array", "frame"}, &Translator::translateShaped)
      .Cases({"let", "if", "unbox"}, &Translator::translateTailForm)
      .Case("box", &Translator::translateBox)
      .Case("field", &Translator::translateField)
      .Cases({"define", "import"}, &Translator::rejectNested)
      .Default(nullptr);
}

ArrayRef<std::pair<StringLiteral, Translator::Form>>
Translator::getLibraryForms() {
  static constexpr std::pair<StringLiteral, Form> forms[] = {
      {"einsum", &Translator::translateEinsum},
      {"broadcast", &Translator::translateBroadcast},
      {"at", &Translator::translateAt},
      {"set", &Translator::translateSet},
      {"with", &Translator::translateWith},
      {"cond", &Translator::translateTailForm},
      {"for", &Translator::translateFor},
      {"range", &Translator::translateRange},
      // `remora check --elaborate` writes these.
      {"%let-size", &Translator::translateLetSize},
      {"%dim", &Translator::translateSignedDim},
      {"%hide", &Translator::translateHide}};
  return forms;
}

Translator::Form Translator::findLibraryForm(StringRef name) {
  for (auto [head, form] : getLibraryForms())
    if (head == name)
      return form;
  return nullptr;
}

bool frontend::isKeyword(StringRef name) {
  return name == ":" || Translator::findForm(name);
}

bool Translator::isAnnotation(const Node &node) const {
  return node.children.size() == 3 &&
         (node.children[1].is(":") ||
          (node.children[1].is(":>") && !isShadowed(":>")));
}

Value Translator::translate(const Node &node) {
  ArrayRef<Node> noArguments;
  switch (node.kind) {
  case Node::Symbol:
    return spellNumber(node) ? translateCells(node, {}, node)
                             : translateName(node.text, node.text);
  case Node::Integer:
  case Node::Float:
  case Node::Boolean:
    return translateCells(node, {}, node);
  case Node::Character:
  case Node::String:
    return translateText(node);
  case Node::Brackets:
    return translateCells(node, int64_t(node.children.size()), node.children);
  case Node::Braces:
    return translateRecord(node);
  case Node::Rerank:
    return translateRerank(node, noArguments);
  case Node::Parens:
    break;
  }
  if (node.children.empty())
    return error(node, "() applies nothing", "an empty vector is []");
  if (isAnnotation(node))
    return node.children[1].is(":")
               ? translateAnnotation(node.children[0], node.children[2])
               : translateCoercion(node.children[0], node.children[2]);
  if (Form form = findForm(node.getHead()))
    return (this->*form)(node);
  if (Form form = findLibraryForm(node.getHead());
      form && !isShadowed(node.getHead()))
    return (this->*form)(node);
  return translateApplication(node);
}

Value Translator::translateTopLevel(const Node &node) {
  return sizes.enclose(SizeScopes::Kind::TopLevel,
                       [&] { return translate(node); });
}

Value Translator::translateArgument(const Node &node, ValueRange inputs,
                                    bool isSize) {
  NestedScope scope(*this);
  return sizes.enclose(SizeScopes::Kind::Body, [&] {
    for (auto [position, input] : llvm::enumerate(inputs))
      bind("%" + std::to_string(position), input);
    return isSize ? translateSizeArgument(node, Sort::Shape) : translate(node);
  });
}

Value Translator::rejectNested(const Node &node) {
  return error(
      node, node.getHead() + " is allowed only at the top level of a file",
      node.getHead() == "define" ? "a local name is bound by (let ((x e)) body)"
                                 : "");
}

bool Translator::fillRegion(Region &region,
                            llvm::function_ref<Value(Block &)> body) {
  OpBuilder::InsertionGuard guard(builder);
  Block *block = builder.createBlock(&region);
  Value value =
      sizes.enclose(SizeScopes::Kind::Inner, [&] { return body(*block); });
  if (value)
    YieldOp::create(builder, region.getLoc(), value);
  return bool(value);
}

Value Translator::buildCall(PrimitiveId id, ValueRange arguments, Location loc,
                            ArrayRef<Term> indices) {
  Value function =
      PrimitiveOp::create(builder, loc, unknown, getPrimitive(id), indices);
  return ApplyOp::create(builder, loc, unknown, function, arguments);
}

/// Takes the indices that `primitive` has written in place from `arguments`.
Value Translator::translatePrimitive(const Primitive &primitive,
                                     const Node &call,
                                     ArrayRef<Node> &arguments) {
  std::vector<Term> indices;
  for (Variable variable : primitive.getVariables()) {
    if (variable.getSort() > Sort::Shape ||
        indices.size() == primitive.inPlaceIndices)
      continue;
    bool isDim = variable.getSort() == Sort::Dim;
    if (arguments.empty())
      return error(call, primitive.name + " takes " +
                             (isDim ? "a dimension" : "a shape") +
                             " first, such as " + (isDim ? "3" : "[2 3]"));
    llvm::SaveAndRestore holes(takesHoles,
                               primitive.id == PrimitiveId::Fill ||
                                   primitive.id == PrimitiveId::IotaStatic);
    bool isWholeHole = arguments.front().is("_");
    if (arguments.size() > 1 && isDim &&
        arguments.front().kind != Node::Integer &&
        (arguments.front().kind == Node::Brackets ||
         arguments.back().kind == Node::Integer))
      return error(arguments.front(), primitive.name +
                                          " takes the count first, as in (" +
                                          primitive.name + " " +
                                          (arguments.back().children.empty()
                                               ? arguments.back().text
                                               : "k") +
                                          " xs)");
    std::optional<Term> index;
    if (isDim)
      index = typeParser.parseDim(arguments.front());
    else if (isWholeHole)
      index = resolveVariable(arguments.front(), getHole(Sort::Shape));
    else
      index = typeParser.parseShape(arguments.front());
    if (!index)
      return nullptr;
    indices.push_back(std::move(*index));
    arguments = arguments.drop_front();
  }
  return PrimitiveOp::create(builder, locate(call), unknown, primitive,
                             indices);
}

Value Translator::translateApplication(const Node &node) {
  const Node &head = node.children[0];
  if ((head.is("inverse") || head.is("under")) && !isShadowed(head.text))
    return translateReversible(node);
  ArrayRef<Node> arguments = node.getArguments();
  Value function;
  const Primitive *primitive = findUnshadowedPrimitive(head);
  if (primitive && primitive->id == PrimitiveId::Assert &&
      arguments.size() > 1 && arguments[1].kind != Node::String)
    return error(arguments[1], "the message of assert is written in place, as "
                               "in (assert (> n 0) \"n is {0}\" [n] result)");
  if (primitive)
    function = translatePrimitive(*primitive, node, arguments);
  else
    function = head.kind == Node::Rerank ? translateRerank(head, arguments)
                                         : translate(head);
  if (!function)
    return nullptr;
  ArrayRef<Node> parameters = findParameters(head);
  SmallVector<Value> values;
  for (auto [position, argument] : llvm::enumerate(arguments)) {
    bool isSize =
        position < parameters.size() && isSizeParameter(parameters[position]);
    if (!values.emplace_back(
            isSize ? translateSizeArgument(
                         argument, *getSortOfName(parameters[position].text))
                   : translate(argument)))
      return nullptr;
  }
  return ApplyOp::create(builder, locate(node), unknown, function, values);
}

Value Translator::translateAnnotation(const Node &expression,
                                      const Node &type) {
  // A function checked against a quantified type may use the type's variables.
  StringRef quantifier = type.getHead(), head = expression.getHead();
  bool ofTypes = quantifier == "Forall" || quantifier == "∀";
  if ((ofTypes || quantifier == "Pi" || quantifier == "Π") &&
      (head == "fn" || head == "λ") && type.children.size() == 3 &&
      type.children[1].kind == Node::Parens) {
    NestedScope scope(*this);
    return buildAbstraction(
        ofTypes, bindVariables(type.children[1].children, ofTypes),
        locate(expression),
        [&] { return translateAnnotation(expression, type.children[2]); });
  }
  ArrayType expected = parseArrayType(type);
  Value value = expected ? translate(expression) : nullptr;
  if (!value)
    return nullptr;
  return AnnotateOp::create(builder, locate(expression), unknown, value,
                            expected);
}

Value Translator::translateBox(const Node &node) {
  ArrayRef<Node> parts = node.getArguments();
  ArrayType type;
  if (parts.size() > 1 &&
      (parts.back().getHead() == "Sigma" || parts.back().getHead() == "Σ")) {
    if (!(type = parseArrayType(parts.back())))
      return nullptr;
    parts = parts.drop_back();
  }
  if (parts.empty())
    return error(node, "expected (box e) or (box INDEX ... e TYPE)");
  ArrayAttr indices = parseTerms(parts.drop_back(), /*ofTypes=*/false);
  Value contents = indices ? translate(parts.back()) : nullptr;
  if (!contents)
    return nullptr;
  Value box = BoxOp::create(builder, locate(node), unknown, contents,
                            indices.empty() ? nullptr : indices);
  return type ? AnnotateOp::create(builder, locate(node), unknown, box, type)
              : box;
}

bool Translator::translateFields(ArrayRef<Node> nodes,
                                 SmallVector<StringRef> &names,
                                 SmallVector<Value> &fields) {
  for (const Node &field : nodes) {
    bool isBare = field.kind == Node::Symbol;
    if (!isBare && (field.getHead().empty() || field.children.size() != 2))
      return bool(error(field, "expected a field, as in {(x 1) (y 2)}"));
    StringRef name = isBare ? field.text : field.getHead();
    if (llvm::is_contained(names, name))
      return bool(error(field, "the field " + name + " appears twice"));
    names.push_back(name);
    if (!fields.emplace_back(translate(isBare ? field : field.children[1])))
      return false;
  }
  return true;
}

Value Translator::buildRecord(ArrayRef<StringRef> names, ValueRange fields,
                              Location loc) {
  return RecordOp::create(builder, loc, unknown, fields,
                          builder.getStrArrayAttr(names));
}

Value Translator::translateRecord(const Node &node) {
  SmallVector<StringRef> names;
  SmallVector<Value> fields;
  return translateFields(node.children, names, fields)
             ? buildRecord(names, fields, locate(node))
             : nullptr;
}

Value Translator::translateField(const Node &node) {
  if (node.children.size() != 3 || node.children[2].kind != Node::Symbol)
    return error(node, "expected (field record name)");
  Value record = translate(node.children[1]);
  if (!record)
    return nullptr;
  return FieldOp::create(builder, locate(node), unknown, record,
                         node.children[2].text);
}

Value Translator::translateInstantiation(const Node &node) {
  bool ofTypes = node.getHead() == "t-app";
  if (node.children.size() < 2)
    return error(node, ofTypes ? "expected (t-app e TYPE ...)"
                               : "expected (i-app e INDEX ...)");
  Value abstraction = translate(node.children[1]);
  ArrayAttr terms = abstraction
                        ? parseTerms(node.getArguments().drop_front(), ofTypes)
                        : nullptr;
  if (!terms)
    return nullptr;
  if (ofTypes)
    return TypeAppOp::create(builder, locate(node), unknown, abstraction,
                             terms);
  return IndexAppOp::create(builder, locate(node), unknown, abstraction, terms);
}

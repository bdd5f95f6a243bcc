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
      .Case("let", &Translator::translateLet)
      .Case("if", &Translator::translateIf)
      .Case("box", &Translator::translateBox)
      .Case("unbox", &Translator::translateUnbox)
      .Case("field", &Translator::translateField)
      .Cases({"define", "import"}, &Translator::rejectNested)
      .Default(nullptr);
}

bool frontend::isKeyword(StringRef name) {
  return name == ":" || Translator::findForm(name);
}

Value Translator::translate(const Node &node) {
  ArrayRef<Node> noArguments;
  switch (node.kind) {
  case Node::Symbol:
    return translateName(node.text, node.text);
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
  if (node.children.size() == 3 && node.children[1].is(":"))
    return translateAnnotation(node.children[0], node.children[2]);
  if (Form form = findForm(node.getHead()))
    return (this->*form)(node);
  if (Form form = findLibraryForm(node.getHead());
      form && !locals.count(node.getHead()) &&
      !file.visible.contains(node.getHead()))
    return (this->*form)(node);
  return translateApplication(node);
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
  Value value = body(*builder.createBlock(&region));
  if (value)
    YieldOp::create(builder, region.getLoc(), value);
  return bool(value);
}

/// Whether `node`, where a size is needed, is a name or a length.
static bool isWrittenAsValue(const Node &node) {
  if (node.kind != Node::Symbol)
    return node.getHead() == "length";
  return !getSortOfName(node.text) && !node.is("_") && !node.is("omega") &&
         !node.is("ω");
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
    bool isValue = isWrittenAsValue(arguments.front());
    if (arguments.size() > 1 && isDim &&
        (isValue || arguments.front().kind == Node::Brackets) &&
        arguments.back().kind == Node::Integer)
      return error(arguments.front(),
                   primitive.name + " takes the count first, as in (" +
                       primitive.name + " " + arguments.back().text + " xs)");
    if (isValue)
      return error(
          arguments.front(),
          primitive.name +
              " needs a size that is known from types, such as 3 or $n, but " +
              arguments.front().text + " is a value",
          "for a size computed at run time, use (iota/v n), (reshape v xs) or "
          "(filter mask xs), which give boxes");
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
  if ((head.is("inverse") || head.is("under")) && !locals.count(head.text) &&
      !file.visible.contains(head.text))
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
  SmallVector<Value> values;
  for (const Node &argument : arguments)
    if (!values.emplace_back(translate(argument)))
      return nullptr;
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

/// Whether `node` is `(name e)`.
static bool isBinding(const Node &node) {
  return !node.getHead().empty() && node.children.size() == 2;
}

Value Translator::translateLet(const Node &node) {
  if (node.children.size() != 3 || node.children[1].kind != Node::Parens)
    return error(
        node,
        "expected (let ((x e) ...) body), with one expression as the body");
  NestedScope scope(*this);
  for (const Node &binding : node.children[1].children) {
    if (!isBinding(binding))
      return error(binding, "expected a binding, as (x e)",
                   "the bindings have parentheses of their own: (let ((x 1) (y "
                   "2)) body)");
    Value value = translate(binding.children[1]);
    if (!value)
      return nullptr;
    // Messages call the function by this name.
    if (auto function = value.getDefiningOp<FnOp>();
        function && !isa<NameLoc>(function.getLoc()))
      function->setLoc(NameLoc::get(builder.getStringAttr(binding.getHead()),
                                    function.getLoc()));
    bind(binding.getHead(), value);
  }
  return translate(node.children[2]);
}

Value Translator::translateIf(const Node &node) {
  if (node.children.size() != 4)
    return error(node, "expected (if condition then else)",
                 node.children.size() == 3
                     ? "an if has a value, so it needs both branches"
                     : "");
  Value condition = translate(node.children[1]);
  if (!condition)
    return nullptr;
  auto op = IfOp::create(builder, locate(node), unknown, condition);
  for (auto [region, branch] :
       llvm::zip(op->getRegions(), node.getArguments().drop_front()))
    if (!fillRegion(region, [&](Block &) { return translate(branch); }))
      return nullptr;
  return op;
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

Value Translator::translateUnbox(const Node &node) {
  ArrayRef<Node> header;
  if (node.children.size() == 3 && node.children[1].kind == Node::Parens)
    header = node.children[1].children;
  if (header.size() < 2 || header.drop_back().back().kind != Node::Symbol)
    return error(
        node,
        "expected (unbox (x boxes) body) or (unbox ($d ... x boxes) body)");
  Value boxes = translate(header.back());
  NestedScope scope(*this);
  ArrayAttr names =
      boxes ? bindVariables(header.drop_back(2), /*ofTypes=*/false) : nullptr;
  if (!names)
    return nullptr;
  const Node &name = header.drop_back().back();
  auto op = UnboxOp::create(builder, locate(node), unknown, boxes,
                            names.empty() ? nullptr : names);
  bool isValid = fillRegion(op.getBody(), [&](Block &block) {
    bind(name.text, block.addArgument(
                        unknown, NameLoc::get(builder.getStringAttr(name.text),
                                              locate(name))));
    return translate(node.children[2]);
  });
  return isValid ? op.getResult() : nullptr;
}

Value Translator::translateRecord(const Node &node) {
  SmallVector<StringRef> names;
  SmallVector<Value> fields;
  for (const Node &field : node.children) {
    if (!isBinding(field))
      return error(field, "expected a field, as in {(x 1) (y 2)}");
    if (llvm::is_contained(names, field.getHead()))
      return error(field, "the field " + field.getHead() + " appears twice");
    names.push_back(field.getHead());
    if (!fields.emplace_back(translate(field.children[1])))
      return nullptr;
  }
  return RecordOp::create(builder, locate(node), unknown, fields,
                          builder.getStrArrayAttr(names));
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

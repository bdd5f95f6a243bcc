//===- BindingForms.cpp - Bindings, patterns and branches -----------------===//

#include "Translator.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

Translator::TailForm Translator::findTailForm(const Node &node) const {
  StringRef head = node.getHead();
  if (isAnnotation(node))
    return nullptr;
  if (head == "let")
    return node.children.size() == 4 && node.children[1].kind == Node::Symbol
               ? &Translator::translateNamedLet
               : &Translator::translateLet;
  return llvm::StringSwitch<TailForm>(head)
      .Case("if", &Translator::translateIf)
      .Case("unbox", &Translator::translateUnbox)
      .Case("cond", isShadowed("cond") ? nullptr : &Translator::translateCond)
      .Default(nullptr);
}

Value Translator::translateTailForm(const Node &node) {
  return (this->*findTailForm(node))(
      node, [&](const Node &last) { return translate(last); });
}

bool Translator::bindPattern(const Node &pattern, Value value) {
  Location loc = locate(pattern);
  if (pattern.kind == Node::Symbol) {
    bind(pattern.text, value);
    return true;
  }
  bool isRecord = pattern.kind == Node::Braces;
  if (!isRecord && (pattern.kind != Node::Brackets || pattern.children.empty()))
    return bool(
        error(pattern, "expected a name, or a pattern such as {a b} or [x y]"));
  auto length = int64_t(pattern.children.size());
  for (auto [position, part] : llvm::enumerate(pattern.children)) {
    const Node *inner = &part;
    Value item;
    if (!isRecord) {
      Value index =
          LiteralOp::create(builder, loc, unknown,
                            builder.getStrArrayAttr({std::to_string(position)}),
                            ArrayRef<int64_t>());
      item = AtOp::create(builder, loc, unknown, value, index,
                          ArrayRef(AtOp::position), builder.getArrayAttr({}),
                          builder.getI64IntegerAttr(length));
    } else if (part.kind == Node::Symbol) {
      item = FieldOp::create(builder, locate(part), unknown, value, part.text);
    } else if (!part.getHead().empty() && part.children.size() == 2) {
      item = FieldOp::create(builder, locate(part), unknown, value,
                             part.getHead());
      inner = &part.children[1];
    } else {
      return bool(error(part, "expected a field's name, or (name PATTERN)"));
    }
    if (!bindPattern(*inner, item))
      return false;
  }
  return true;
}

Value Translator::translateBinding(const Node &binding) {
  if (binding.kind != Node::Parens || binding.children.size() != 2 ||
      binding.children[0].kind == Node::Parens)
    return error(binding, "expected a binding, as (x e)",
                 "the bindings have parentheses of their own: ((x 1) (y 2))");
  const Node &pattern = binding.children[0], &expression = binding.children[1];
  Value value = translate(expression);
  if (!value)
    return nullptr;
  // Messages call the function by this name.
  if (auto function = value.getDefiningOp<FnOp>();
      function && pattern.kind == Node::Symbol &&
      !isa<NameLoc>(function.getLoc()))
    function->setLoc(
        NameLoc::get(builder.getStringAttr(pattern.text), function.getLoc()));
  if (ArrayRef<Node> parameters = findParameters(expression);
      !parameters.empty())
    localParameters[value] = parameters;
  return bindPattern(pattern, value) ? value : nullptr;
}

Value Translator::translateLet(const Node &node, Tail tail) {
  if (node.children.size() != 3 || node.children[1].kind != Node::Parens)
    return error(
        node,
        "expected (let ((x e) ...) body), with one expression as the body");
  NestedScope scope(*this);
  return sizes.enclose(SizeScopes::Kind::Inner, [&]() -> Value {
    for (const Node &binding : node.children[1].children)
      if (!translateBinding(binding))
        return nullptr;
    return tail(node.children[2]);
  });
}

Value Translator::translateIf(const Node &node, Tail tail) {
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
    if (!fillRegion(region, [&](Block &) { return tail(branch); }))
      return nullptr;
  return op;
}

const Node *Translator::findFaultyClause(const Node &node) const {
  ArrayRef<Node> clauses = node.getArguments();
  if (clauses.empty() || clauses.size() > syntax::maxNesting)
    return &node;
  for (const Node &clause : clauses) {
    bool isLast = &clause == &clauses.back(),
         isElse = clause.getHead() == "else";
    if (clause.kind != Node::Parens || clause.children.size() != 2 ||
        (isLast ? !isElse : isElse && !isShadowed("else")))
      return &clause;
  }
  return nullptr;
}

Value Translator::translateCond(const Node &node, Tail tail) {
  if (node.getArguments().size() > syntax::maxNesting)
    return error(node, "limit: cond may have at most " +
                           Twine(syntax::maxNesting) + " clauses");
  if (const Node *faulty = findFaultyClause(node))
    return error(*faulty, "expected (cond (test e) ... (else e))",
                 "cond has a value, so it ends with else, and each clause has "
                 "one expression");
  return translateClauses(node.getArguments(), tail);
}

Value Translator::translateClauses(ArrayRef<Node> clauses, Tail tail) {
  const Node &test = clauses[0].children[0], &value = clauses[0].children[1];
  if (clauses.size() == 1)
    return tail(value);
  Value condition = translate(test);
  if (!condition)
    return nullptr;
  auto op = IfOp::create(builder, locate(clauses[0]), unknown, condition);
  bool isValid =
      fillRegion(op.getThenRegion(), [&](Block &) { return tail(value); }) &&
      fillRegion(op.getElseRegion(), [&](Block &) {
        return translateClauses(clauses.drop_front(), tail);
      });
  return isValid ? op.getResult() : nullptr;
}

Value Translator::translateUnbox(const Node &node, Tail tail) {
  ArrayRef<Node> header;
  if (node.children.size() == 3 && node.children[1].kind == Node::Parens)
    header = node.children[1].children;
  if (header.size() < 2 ||
      !llvm::is_contained({Node::Symbol, Node::Braces, Node::Brackets},
                          header.drop_back().back().kind))
    return error(
        node,
        "expected (unbox (x boxes) body) or (unbox ($d ... x boxes) body)");
  Value boxes = translate(header.back());
  NestedScope scope(*this);
  ArrayAttr names =
      boxes ? bindVariables(header.drop_back(2), /*ofTypes=*/false) : nullptr;
  if (!names)
    return nullptr;
  const Node &pattern = header.drop_back().back();
  StringRef name = pattern.kind == Node::Symbol ? pattern.text : "contents";
  auto op = UnboxOp::create(builder, locate(node), unknown, boxes,
                            names.empty() ? nullptr : names);
  bool isValid = fillRegion(op.getBody(), [&](Block &block) -> Value {
    Value contents = block.addArgument(
        unknown, NameLoc::get(builder.getStringAttr(name), locate(pattern)));
    return bindPattern(pattern, contents) ? tail(node.children[2]) : nullptr;
  });
  return isValid ? op.getResult() : nullptr;
}

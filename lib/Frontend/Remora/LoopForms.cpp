//===- LoopForms.cpp - for and named let ----------------------------------===//

#include "Translator.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

bool Translator::translateInitialValues(ArrayRef<Node> bindings,
                                        SmallVector<Value> &values) {
  NestedScope scope(*this);
  llvm::StringSet<> names;
  for (const Node &binding : bindings) {
    if (!values.emplace_back(translateBinding(binding)))
      return false;
    if (!names.insert(binding.children[0].text).second)
      return bool(error(binding, "the loop has two variables named " +
                                     binding.children[0].text));
  }
  return true;
}

bool Translator::bindFields(ArrayRef<Node> bindings, ArrayRef<StringRef> names,
                            Value state) {
  return llvm::all_of(llvm::zip(bindings, names), [&](auto pair) {
    auto [binding, name] = pair;
    return bindPattern(
        binding.children[0],
        FieldOp::create(builder, locate(binding), unknown, state, name));
  });
}

Value Translator::buildStep(StringRef name, ArrayRef<int64_t> ranks,
                            Location loc,
                            llvm::function_ref<Value(ValueRange)> body) {
  NestedScope scope(*this);
  auto op = FnOp::create(
      builder, NameLoc::get(builder.getStringAttr(name), loc), unknown, nullptr,
      builder.getDenseI64ArrayAttr(ranks), nullptr);
  bool isValid = fillRegion(op.getBody(), [&](Block &block) {
    while (block.getNumArguments() < ranks.size())
      block.addArgument(unknown, loc);
    return body(block.getArguments());
  });
  return isValid ? op.getResult() : nullptr;
}

//===----------------------------------------------------------------------===//
// for
//===----------------------------------------------------------------------===//

Value Translator::translateFor(const Node &node) {
  ArrayRef<Node> parts = node.getArguments();
  if (parts.size() != 3 || parts[0].getHead().empty() ||
      !llvm::is_contained<size_t>({3, 4}, parts[0].children.size()) ||
      parts[1].kind != Node::Parens)
    return error(node, "expected (for (i LO HI [STEP]) ((x INIT) ...) body), "
                       "with one expression as the body");
  Location loc = locate(node);
  ArrayRef<Node> bindings = parts[1].children;
  SmallVector<Value> arguments, initial;
  for (const Node &bound : parts[0].getArguments())
    if (!arguments.emplace_back(translate(bound)))
      return nullptr;
  if (arguments.size() == 2)
    arguments.push_back(LiteralOp::create(builder, loc, unknown,
                                          builder.getStrArrayAttr({"1"}),
                                          ArrayRef<int64_t>()));
  if (!translateInitialValues(bindings, initial))
    return nullptr;

  bool isRecord = bindings.size() != 1;
  SmallVector<StringRef> names;
  for (const Node &binding : bindings)
    if (names.emplace_back(binding.getHead()).empty() && isRecord)
      return error(binding.children[0],
                   "each of several variables needs a name, for its field");
  Value state = isRecord ? buildRecord(names, initial, loc) : initial[0];
  Value step =
      buildStep("the body of for", {0, FnOp::wholeArray}, loc,
                [&](ValueRange given) -> Value {
                  bind(parts[0].getHead(), given[0]);
                  bool isBound =
                      isRecord ? bindFields(bindings, names, given[1])
                               : bindPattern(bindings[0].children[0], given[1]);
                  return isBound ? translate(parts[2]) : nullptr;
                });
  if (!step)
    return nullptr;
  arguments.append({step, state});
  Value function = PrimitiveOp::create(
      builder, NameLoc::get(builder.getStringAttr("for"), loc), unknown,
      getPrimitive(PrimitiveId::For), {});
  return ApplyOp::create(builder, loc, unknown, function, arguments);
}

//===----------------------------------------------------------------------===//
// Named let
//===----------------------------------------------------------------------===//

// A named let is a `while` on a record that says whether to go round again, and
// holds either the variables or the result.

struct Translator::Loop {
  StringRef name;
  ArrayRef<StringRef> variables;
  Value state;
  /// Translates what leaves the loop.
  Tail exit;
};

static Value buildLoopState(OpBuilder &builder, bool again, Value variables,
                            Value result, Location loc) {
  auto unknown = UnknownType::get(builder.getContext());
  Value flag = ConstantOp::create(
      builder, loc, unknown,
      DenseIntElementsAttr::get(RankedTensorType::get({}, builder.getI1Type()),
                                again));
  return RecordOp::create(
      builder, loc, unknown, ValueRange{flag, variables, result},
      builder.getStrArrayAttr({RecordOp::againField, RecordOp::variablesField,
                               RecordOp::resultField}));
}

static bool mentionsName(const Node &node, StringRef name) {
  return node.is(name) || llvm::any_of(node.children, [&](const Node &child) {
           return mentionsName(child, name);
         });
}

Value Translator::translateNextRound(const Node &call, const Loop &loop) {
  size_t wanted = loop.variables.size(), given = call.getArguments().size();
  if (wanted != given)
    return error(call, loop.name + " takes " + Twine(wanted) +
                           (wanted == 1 ? " argument" : " arguments") +
                           ", but is given " + Twine(given));
  SmallVector<Value> values;
  for (const Node &argument : call.getArguments())
    if (!values.emplace_back(translate(argument)))
      return nullptr;
  Location loc = locate(call);
  Value variables = buildRecord(loop.variables, values, loc);
  return buildLoopState(
      builder, /*again=*/true, variables,
      FieldOp::create(builder, loc, unknown, loop.state, RecordOp::resultField),
      loc);
}

Value Translator::translateInLoop(const Node &node, const Loop &loop) {
  if (locals.lookup(loop.name) == loop.state && mentionsName(node, loop.name)) {
    if (TailForm form = findTailForm(node))
      return (this->*form)(
          node, [&](const Node &last) { return translateInLoop(last, loop); });
    if (node.getHead() == loop.name)
      return translateNextRound(node, loop);
  }
  Location loc = locate(node);
  Value result =
      sizes.enclose(SizeScopes::Kind::Inner, [&] { return loop.exit(node); });
  if (!result)
    return nullptr;
  result = HideOp::create(builder, loc, unknown, result, loop.state);
  return buildLoopState(builder, /*again=*/false,
                        buildCall(PrimitiveId::Undefined, {}, loc), result,
                        loc);
}

Value Translator::translateNamedLet(const Node &node, Tail tail) {
  const Node &name = node.children[1], &body = node.children[3];
  if (node.children[2].kind != Node::Parens || isKeyword(name.text))
    return error(node, "expected (let NAME ((x INIT) ...) body)");
  Location loc = locate(node);
  ArrayRef<Node> bindings = node.children[2].children;
  SmallVector<Value> initial;
  if (!translateInitialValues(bindings, initial))
    return nullptr;
  SmallVector<StringRef> variables;
  for (const Node &binding : bindings)
    variables.push_back(
        binding.getHead().empty()
            ? builder.getStringAttr("%" + Twine(variables.size())).getValue()
            : binding.getHead());
  Value first = buildRecord(variables, initial, loc);
  first = buildLoopState(builder, /*again=*/true, first,
                         buildCall(PrimitiveId::Undefined, {}, loc), loc);

  auto getField = [&](Value state, StringRef field) -> Value {
    return FieldOp::create(builder, loc, unknown, state, field);
  };
  Value test =
      buildStep(name.text, FnOp::wholeArray, loc, [&](ValueRange given) {
        return getField(given[0], RecordOp::againField);
      });
  Value step =
      buildStep(name.text, FnOp::wholeArray, loc, [&](ValueRange given) {
        Loop loop{name.text, variables, given[0], tail};
        bind(name.text, loop.state);
        loopStates.insert(loop.state);
        Value next = bindFields(bindings, variables,
                                getField(loop.state, RecordOp::variablesField))
                         ? translateInLoop(body, loop)
                         : nullptr;
        loopStates.erase(loop.state);
        return next;
      });
  if (!step)
    return nullptr;
  return getField(buildCall(PrimitiveId::While, {test, step, first}, loc),
                  RecordOp::resultField);
}

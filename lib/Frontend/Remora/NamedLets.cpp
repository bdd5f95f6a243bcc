//===- NamedLets.cpp - Named let ------------------------------------------===//
//
// A named let is a `while`. If it leaves only by its first test, that test is
// the loop's, and the result is computed afterwards. Otherwise the state also
// says whether to go round again, and holds either the variables or the result.
//
//===----------------------------------------------------------------------===//

#include "Translator.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

struct Translator::Loop {
  StringRef name;
  Location loc;
  ArrayRef<Node> bindings;
  SmallVector<StringRef> variables;
  /// Translates what leaves the loop.
  Tail exit;
  /// Whether the state is just the variables.
  bool hasOneExit = false;
  /// The argument of the step.
  Value state = nullptr;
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

/// Whether `bindings` may change what `cond`, or the name of a loop, means.
static bool mayShadow(ArrayRef<Node> bindings, StringRef loop) {
  return llvm::any_of(bindings, [&](const Node &binding) {
    return binding.children.empty() ||
           mentionsName(binding.children[0], loop) ||
           mentionsName(binding.children[0], "cond");
  });
}

SmallVector<const Node *> Translator::findBranches(const Node &node) const {
  TailForm form = findTailForm(node);
  if (form == &Translator::translateIf && node.children.size() == 4)
    return {&node.children[2], &node.children[3]};
  if (form != &Translator::translateCond || findFaultyClause(node))
    return {};
  return llvm::map_to_vector(node.getArguments(), [](const Node &clause) {
    return &clause.children[1];
  });
}

bool Translator::alwaysRepeats(const Node &node, StringRef loop) const {
  if (findTailForm(node) == &Translator::translateLet)
    return node.children.size() == 3 &&
           !mayShadow(node.children[1].children, loop) &&
           alwaysRepeats(node.children[2], loop);
  SmallVector<const Node *> branches = findBranches(node);
  if (branches.empty())
    return node.getHead() == loop && !isAnnotation(node);
  return llvm::all_of(branches, [&](const Node *branch) {
    return alwaysRepeats(*branch, loop);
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
  if (loop.hasOneExit)
    return variables;
  return buildLoopState(
      builder, /*again=*/true, variables,
      FieldOp::create(builder, loc, unknown, loop.state, RecordOp::resultField),
      loc);
}

Value Translator::translateInLoop(const Node &node, const Loop &loop) {
  if (locals.lookup(loop.name) == loop.state && mentionsName(node, loop.name)) {
    if (node.getHead() == loop.name && !isAnnotation(node))
      return translateNextRound(node, loop);
    if (TailForm form = findTailForm(node))
      return (this->*form)(
          node, [&](const Node &last) { return translateInLoop(last, loop); });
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

Value Translator::buildRound(Loop &loop, llvm::function_ref<Value()> body) {
  return buildStep(
      loop.name, FnOp::wholeArray, loop.loc, [&](ValueRange given) {
        bind(loop.name, loop.state = given[0]);
        loopStates.insert(loop.state);
        Value variables = loop.state;
        if (!loop.hasOneExit)
          variables = FieldOp::create(builder, loop.loc, unknown, loop.state,
                                      RecordOp::variablesField);
        Value value = bindFields(loop.bindings, loop.variables, variables)
                          ? body()
                          : nullptr;
        loopStates.erase(loop.state);
        return value;
      });
}

Value Translator::translateAnyExits(const Node &body, Loop &loop, Value first) {
  Location loc = loop.loc;
  first = buildLoopState(builder, /*again=*/true, first,
                         buildCall(PrimitiveId::Undefined, {}, loc), loc);
  Value test = buildStep(
      loop.name, FnOp::wholeArray, loc, [&](ValueRange given) -> Value {
        return FieldOp::create(builder, loc, unknown, given[0],
                               RecordOp::againField);
      });
  Value step = buildRound(loop, [&] { return translateInLoop(body, loop); });
  if (!step)
    return nullptr;
  return FieldOp::create(
      builder, loc, unknown,
      buildCall(PrimitiveId::While, {test, step, first}, loc),
      RecordOp::resultField);
}

Value Translator::translateOneExit(const Node &body, const Node &exit,
                                   Loop &loop, Value first) {
  SmallVector<const Node *> branches = findBranches(body);
  bool exitsIfTrue = branches.front() == &exit, isIf = body.getHead() == "if";
  const Node &condition =
      isIf ? body.children[1] : body.children[1].children[0];
  Value test = buildRound(loop, [&]() -> Value {
    Value value = translate(condition);
    if (!value)
      return nullptr;
    value = AnnotateOp::create(builder, locate(condition), unknown, value,
                               ArrayType::get(builder.getI1Type()));
    return exitsIfTrue ? buildCall(PrimitiveId::Not, value, loop.loc) : value;
  });
  if (!test)
    return nullptr;
  auto repeat = [&](const Node &node) { return translateInLoop(node, loop); };
  Value step = buildRound(loop, [&] {
    return branches.size() == 2
               ? repeat(*branches[exitsIfTrue])
               : translateClauses(body.getArguments().drop_front(), repeat);
  });
  if (!step)
    return nullptr;
  Value last = buildCall(PrimitiveId::While, {test, step, first}, loop.loc);
  NestedScope scope(*this);
  return sizes.enclose(SizeScopes::Kind::Inner, [&] {
    return bindFields(loop.bindings, loop.variables, last) ? loop.exit(exit)
                                                           : nullptr;
  });
}

Value Translator::translateNamedLet(const Node &node, Tail tail) {
  const Node &name = node.children[1], &body = node.children[3];
  if (node.children[2].kind != Node::Parens || isKeyword(name.text))
    return error(node, "expected (let NAME ((x INIT) ...) body)");
  Loop loop{name.text, locate(node), node.children[2].children, {}, tail};
  SmallVector<Value> initial;
  if (!translateInitialValues(loop.bindings, initial))
    return nullptr;
  for (auto [position, binding] : llvm::enumerate(loop.bindings))
    loop.variables.push_back(
        binding.getHead().empty()
            ? builder.getStringAttr("%" + Twine(position)).getValue()
            : binding.getHead());
  Value first = buildRecord(loop.variables, initial, loop.loc);

  SmallVector<const Node *> branches = findBranches(body), exits = branches;
  llvm::erase_if(exits, [&](const Node *branch) {
    return alwaysRepeats(*branch, loop.name);
  });
  loop.hasOneExit = exits.size() == 1 && branches.size() > 1 &&
                    (branches.size() == 2 || exits[0] == branches[0]) &&
                    !mentionsName(*exits[0], loop.name) && !name.is("cond") &&
                    !mayShadow(loop.bindings, loop.name);
  return loop.hasOneExit ? translateOneExit(body, *exits[0], loop, first)
                         : translateAnyExits(body, loop, first);
}

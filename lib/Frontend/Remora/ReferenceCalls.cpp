//===- ReferenceCalls.cpp - The reference syntax's names and calls --------===//

#include "ReferenceTranslator.h"
#include "remora/Runtime/Console.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

/// A curried call nests its result's type once for each step.
static constexpr size_t maxCurriedSteps = syntax::maxNesting;

bool ReferenceTranslator::isBound(StringRef name) {
  return locals.count(name) || file.findBefore(name, &topForm);
}

Value ReferenceTranslator::rejectName(StringRef name, const Node &where) {
  if (file.visible.contains(name))
    return error(where, name + " is not defined yet",
                 "a binding sees only earlier ones, so there is no recursion");
  std::vector<std::string_view> names;
  for (StringRef local : localNames.keys())
    if (locals.count(local))
      names.push_back(local);
  llvm::append_range(names, file.visible.keys());
  llvm::append_range(names, program.getReferenceLibrary().bindings.keys());
  llvm::sort(names);
  return error(where,
               "unknown name " + name + runtime::suggestName(name, names));
}

ReferenceTranslator::Whole ReferenceTranslator::lookUp(StringRef name,
                                                       const Node &where) {
  Whole whole{locals.lookup(name)};
  Value built = wholes.contains(whole.value) ? whole.value : nullptr;
  if (!whole.value) {
    Definition *definition = file.findBefore(name, &topForm);
    // An entry hides no name that it could have meant to use.
    if (!definition || definition->form->getHead() == "entry")
      if (Definition *standard = program.getReferenceLibrary().findBefore(name))
        definition = standard;
    if (!definition)
      return {isNonFinite(name)
                  ? fixNumbers(translateCells(where, {},
                                              Node{Node::Float, where.text}),
                               where)
                  : rejectName(name, where)};
    whole.value = RefOp::create(builder, locate(where), unknown,
                                getSymbol(*definition).getValue());
    built = getYielded(definition->op->getRegion(0));
  }
  auto peel = [&]<typename Op>(Op &layer) {
    if (built && (layer = built.getDefiningOp<Op>()))
      built = getYielded(layer.getBody());
  };
  peel(whole.types);
  peel(whole.indices);
  peel(whole.function);
  return whole;
}

Value ReferenceTranslator::curry(const Whole &whole, Location loc) {
  SmallVector<Variable> binders;
  for (Operation *layer : {whole.types.operator Operation *(),
                           whole.indices.operator Operation *()})
    if (layer)
      binders.append(getBinders(layer->getAttrOfType<ArrayAttr>("binds")));
  FnOp function = whole.function;
  size_t arity = function ? function.getBody().getNumArguments() : 0;
  if (binders.size() + arity > maxCurriedSteps) {
    emitError(loc, "limit: a function that takes more than " +
                       Twine(maxCurriedSteps) +
                       " arguments must be given them all at once");
    program.countError();
    return nullptr;
  }

  NestedScope scope(*this);
  std::vector<Term> types, indices;
  std::map<Variable, Term> renaming;
  SmallVector<Value> arguments;
  auto callWithAll = [&] {
    Value value = whole.value;
    if (whole.types)
      value = TypeAppOp::create(builder, loc, unknown, value,
                                getTermsAttr(context, types));
    if (whole.indices)
      value = IndexAppOp::create(builder, loc, unknown, value,
                                 getTermsAttr(context, indices));
    if (function)
      value = ApplyOp::create(builder, loc, unknown, value, arguments);
    return value;
  };
  std::function<Value()> takeNext = [&]() -> Value {
    if (renaming.size() < binders.size()) {
      Variable binder = binders[renaming.size()], own = bindVariable(binder);
      bool isType = binder.getSort() > Sort::Shape;
      (isType ? types : indices).push_back(getTerm(context, own));
      renaming[binder] = getTerm(context, own);
      return buildAbstraction(isType, getBindsAttr(context, own), loc,
                              takeNext);
    }
    if (arguments.size() == arity)
      return callWithAll();
    Type type = substituteType(
        function.getBody().getArgument(arguments.size()).getType(),
        [&](Variable variable) -> std::optional<Term> {
          auto found = renaming.find(getBinder(variable));
          return found == renaming.end() ? std::nullopt
                                         : std::optional(found->second);
        });
    auto op = FnOp::create(
        builder, loc, unknown,
        builder.getArrayAttr((*function.getNames())[arguments.size()]), nullptr,
        nullptr);
    fillRegion(op.getBody(), [&](Block &block) {
      arguments.push_back(block.addArgument(type, loc));
      return takeNext();
    });
    return op;
  };
  return takeNext();
}

const Node *ReferenceTranslator::collectSteps(const Node &node,
                                              SmallVector<Step> &steps) {
  if (findOwnForm(node) != &ReferenceTranslator::translateCall)
    return &node;
  auto add = [&](Step::Kind kind, ArrayRef<Node> nodes) {
    for (const Node &supplied : nodes)
      steps.push_back({kind, &supplied, &node});
  };
  StringRef head = node.getHead();
  ArrayRef<Node> rest = node.getArguments();
  if (!isBound(head) && (head == "t-app" || head == "i-app")) {
    if (rest.empty())
      return error(node, "expected (" + head + " e " +
                             (head == "t-app" ? "TYPE" : "INDEX") + " ...)");
    const Node *callee = collectSteps(rest[0], steps);
    add(head == "t-app" ? Step::Type : Step::Index, rest.drop_front());
    return callee;
  }
  if (!isBound(head) && head.size() > 1 && head[0] == '@') {
    if (rest.size() < 2)
      return error(node, "expected (" + head +
                             " (TYPE ...) (INDEX ...) argument ...)");
    auto types = parseList(rest[0], "types");
    auto indices = types ? parseList(rest[1], "indices") : std::nullopt;
    if (!indices)
      return nullptr;
    add(Step::Type, *types);
    add(Step::Index, *indices);
    add(Step::Argument, rest.drop_front(2));
    return &node.children[0];
  }
  const Node *callee = collectSteps(node.children[0], steps);
  add(Step::Argument, rest);
  return callee;
}

Value ReferenceTranslator::supply(Value function, ArrayRef<Step> steps) {
  Location loc = locate(*steps.back().call);
  if (steps[0].kind == Step::Argument) {
    SmallVector<Value> arguments;
    for (const Step &step : steps)
      if (!arguments.emplace_back(translate(*step.node)))
        return nullptr;
    return ApplyOp::create(builder, loc, unknown, function, arguments);
  }
  SmallVector<Attribute> terms;
  for (const Step &step : steps) {
    ArrayAttr term = parseTerms(*step.node, step.kind == Step::Type);
    if (!term)
      return nullptr;
    terms.push_back(term[0]);
  }
  ArrayAttr all = builder.getArrayAttr(terms);
  if (steps[0].kind == Step::Type)
    return TypeAppOp::create(builder, loc, unknown, function, all);
  return IndexAppOp::create(builder, loc, unknown, function, all);
}

/// Takes from `steps` those that it supplies.
Value ReferenceTranslator::callWhole(const Whole &whole, StringRef name,
                                     const Node &call, ArrayRef<Step> &steps) {
  auto [value, types, indices, function] = whole;
  const size_t wanted[] = {types ? types.getBinds().size() : 0,
                           indices ? indices.getBinds().size() : 0,
                           function ? function.getBody().getNumArguments() : 0};
  // What follows the last layer is up to the result's type.
  ArrayRef<Step> rest = steps;
  for (Step::Kind kind : {Step::Type, Step::Index, Step::Argument}) {
    size_t given =
        rest.take_while([&](const Step &step) { return step.kind == kind; })
            .size();
    bool isLast =
        llvm::all_of(ArrayRef(wanted).drop_front(kind + 1), std::logical_not());
    if (given < wanted[kind] && given == rest.size())
      return curry(whole, locate(call));
    if (given < wanted[kind] || (given > wanted[kind] && !isLast)) {
      static constexpr const char *nouns[][2] = {
          {"types", "type"}, {"indices", "index"}, {"arguments", "argument"}};
      return error(call,
                   name + " takes " + Twine(wanted[kind]) + " " +
                       nouns[kind][wanted[kind] == 1] + ", but is given " +
                       Twine(given),
                   kind == Step::Argument
                       ? ""
                       : "a call gives them all, as in (@" + name.str() +
                             " (TYPE ...) (INDEX ...) argument ...)");
    }
    rest = rest.drop_front(wanted[kind]);
  }

  for (size_t count : wanted) {
    if (count && value)
      value = supply(value, steps.take_front(count));
    steps = steps.drop_front(count);
  }
  if (value && function && !wanted[Step::Argument])
    value =
        ApplyOp::create(builder, locate(call), unknown, value, ValueRange());
  return value;
}

Value ReferenceTranslator::translateCall(const Node &node) {
  SmallVector<Step> collected;
  const Node *callee = collectSteps(node, collected);
  if (!callee)
    return nullptr;
  ArrayRef<Step> steps = collected;
  Value value;
  if (callee->kind == Node::Symbol) {
    StringRef name = callee->text;
    if (callee != &node && name.size() > 1 && !isBound(name))
      name.consume_front("@");
    Whole whole = lookUp(name, *callee);
    value = whole.value ? callWhole(whole, name, node, steps) : nullptr;
  } else {
    value = translate(*callee);
  }
  for (const Step &step : steps)
    if (value)
      value = supply(value, step);
  return value;
}

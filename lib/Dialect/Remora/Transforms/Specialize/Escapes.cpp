//===- Escapes.cpp - Functions at run time --------------------------------===//
//
// A closure that escapes gets a tag for its pattern, and an environment: a
// record of its dynamic parts, boxed with its indices. A dynamic call goes to a
// dispatcher, which has a case for each escape whose type may be the callee's.
//
//===----------------------------------------------------------------------===//

#include "Specializer.h"

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

/// How many dynamic instantiations in one chain keep their ranks.
static constexpr unsigned maxRankedRepeats = 3;

static ArrayAttr getCaptureNames(Builder &builder, size_t count) {
  SmallVector<Attribute> names;
  for (size_t i = 0; i < count; ++i)
    names.push_back(builder.getStringAttr("c" + Twine(i)));
  return builder.getArrayAttr(names);
}

Value Specializer::escape(const Partial *closure, Location loc) {
  CallPattern pattern(context, pool, Precision::Exact, "e");
  const Partial *general = pattern.addClosure(closure);
  if (closure->code->isLibrary())
    pattern.key.push_back(closure->loc.getAsOpaquePointer());

  SmallVector<Value> captured;
  SmallVector<ArrayType> fields;
  for (auto [value, type] : llvm::zip(pattern.values, pattern.types)) {
    captured.push_back(use(value, pattern.getActualType(type), loc));
    fields.push_back(lower(type));
  }
  Value environment;
  ArrayType type;
  if (!captured.empty() || !pattern.binders.empty()) {
    ArrayAttr names = getCaptureNames(builder, captured.size());
    environment = createRecord(names, captured, loc);
    type = ArrayType::get(RecordType::get(
        context, llvm::to_vector(names.getAsRange<StringAttr>()), fields));
  }
  if (!pattern.binders.empty()) {
    type = ArrayType::get(quantify(Quantifier::Sigma, pattern.binders, type));
    environment = BoxOp::create(builder, loc, type, environment,
                                getTermsAttr(context, pattern.indices));
  }

  auto [tag, isNew] = tags.try_emplace(pattern.key, escapes.size());
  if (isNew)
    escapes.push_back({std::move(pattern), general, type, origin});
  return ClosureOp::create(builder, loc,
                           ArrayType::get(remora::OpaqueType::get(context)),
                           tag->second, environment);
}

const Partial *Specializer::callDynamic(const Partial *callee, ArrayType type,
                                        const Arguments &arguments,
                                        Location loc) {
  auto function = dyn_cast<FnType>(type.getAtom());
  bool keepsRanks = function || countInChain(nullptr, loc) < maxRankedRepeats;
  CallPattern pattern(context, pool,
                      keepsRanks ? Precision::FirstOrder : Precision::Atoms,
                      "a");
  auto general =
      ArrayType::get(std::get<Type>(pattern.addTerm(type.getAtom())));
  pattern.addValue(callee, general);
  std::vector<Term> terms;
  for (const Term &term : arguments.terms)
    terms.push_back(pattern.addTerm(term));
  ArrayType result;
  if (function) {
    function = cast<FnType>(general.getAtom());
    for (auto [value, parameter] :
         llvm::zip(arguments.values, function.getParameters()))
      pattern.addValue(value, parameter);
    result = function.getResult();
  } else {
    result = instantiate(cast<QuantifiedType>(general.getAtom()), terms);
  }

  FunctionOp &dispatcher = dispatchFunctions[pattern.key];
  if (!dispatcher) {
    dispatcher = createFunction("dispatch", pattern, result, loc);
    dispatchers.push_back({dispatcher, general, std::move(terms),
                           function ? origin : extendChain(nullptr)});
  }
  return createCall(dispatcher, pattern, loc);
}

/// Whether two shapes may be equal for some values of their variables.
static bool mayBeEqual(const Shape &left, const Shape &right) {
  if (!left.hasKnownRank() || !right.hasKnownRank())
    return true;
  return llvm::equal(left.getLetters(), right.getLetters(),
                     [](const Letter &first, const Letter &second) {
                       return !std::get<Dim>(first).asConstant() ||
                              !std::get<Dim>(second).asConstant() ||
                              first == second;
                     });
}

static ArrayType getClosureType(const Partial &closure) {
  return Bindings(closure).getType(closure.code->op->getResult(0));
}

bool Specializer::extendDispatcher(Dispatcher &dispatcher) {
  size_t before = dispatcher.cases.size();
  for (size_t &tag = dispatcher.escapesSeen; tag < escapes.size() && !hasFailed;
       ++tag) {
    if (!matchTypes(getClosureType(*escapes[tag].closure), dispatcher.type,
                    mayBeEqual))
      continue;
    dispatcher.tags.push_back(tag);
    addCase(dispatcher, escapes[tag]);
  }
  return dispatcher.cases.size() != before;
}

void Specializer::addCase(Dispatcher &dispatcher, const Escape &escape) {
  auto getLength = [](const Origin *chain) {
    return chain ? chain->length : 0;
  };
  origin = getLength(escape.origin) > getLength(dispatcher.origin)
               ? escape.origin
               : dispatcher.origin;
  Location loc = escape.closure->loc;
  ArrayType result = dispatcher.function.getType();
  const CallPattern &pattern = escape.pattern;

  auto callWith = [&](ArrayRef<const Partial *> record) {
    Partials captured;
    for (auto [name, type] : llvm::zip(
             getCaptureNames(builder, pattern.types.size()), pattern.types))
      captured.push_back(pool.addDynamic(
          FieldOp::create(builder, loc, lower(type), record[0]->value,
                          cast<StringAttr>(name))));
    const Partial *closure = pool.fill(escape.closure, pattern.holes, captured);
    Arguments arguments{
        pool.addAll(dispatcher.function.getBody().getArguments().drop_front()),
        dispatcher.terms};
    return call(closure, getClosureType(*closure), arguments, loc);
  };
  auto unboxAndCall = [&](ArrayRef<const Partial *> box) {
    auto unbox = UnboxOp::create(builder, loc, result, box[0]->value,
                                 getBindsAttr(context, pattern.binders));
    std::vector<Term> hidden;
    for (Variable binder : pattern.binders)
      hidden.push_back(getTerm(context, binder));
    buildBody(
        unbox.getBody(),
        instantiate(cast<QuantifiedType>(escape.environment.getAtom()), hidden),
        result, loc, callWith);
    return pool.addDynamic(unbox);
  };

  Region &region = *dispatcher.cases.emplace_back(std::make_unique<Region>());
  buildBody(region,
            escape.environment ? ArrayRef(escape.environment)
                               : ArrayRef<ArrayType>(),
            result, loc,
            pattern.binders.empty() ? CellFunction(callWith)
                                    : CellFunction(unboxAndCall));
}

void Specializer::finishDispatcher(Dispatcher &dispatcher) {
  FunctionOp function = dispatcher.function;
  Block &body = function.getBody().front();
  builder.setInsertionPointToEnd(&body);
  auto dispatch = DispatchOp::create(builder, function.getLoc(),
                                     function.getType(), body.getArgument(0),
                                     dispatcher.tags, dispatcher.cases.size());
  for (auto [region, built] : llvm::zip(dispatch.getCases(), dispatcher.cases))
    region.takeBody(*built);
  YieldOp::create(builder, function.getLoc(), dispatch.getResult());
}

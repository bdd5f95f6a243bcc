//===- Calls.cpp - Inlining and outlining ---------------------------------===//
//
// A call is inlined the first time that its pattern is seen, which also
// measures it. Later calls are inlined only if it was small, so each pattern is
// evaluated at most twice at length, and compile time follows the number of
// patterns.
//
//===----------------------------------------------------------------------===//

#include "Specializer.h"

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

/// A call that costs at most this much is always inlined; once the budget
/// is spent, only one that costs at most the second number.
static constexpr size_t smallCost = 200, tinyCost = 20;
/// The cost is the ops written, and one more for this many steps. Currying and
/// instantiation take many steps but write nothing.
static constexpr size_t stepsPerCost = 16;
/// Code for arrays of at least this many atoms repays its compile time, so a
/// new pattern of such a call adds to the budget, up to a bound.
static constexpr int64_t largeArray = 1 << 14;
static constexpr size_t stepsPerLargeCall = 2000, mostEarnedSteps = 400000;
/// Bounds this pass's stack, and the nesting of what it writes.
static constexpr unsigned maxInlineDepth = 128;
/// Once the budget is spent, code gets this many large copies at each
/// precision.
static constexpr unsigned copiesPerPrecision = 3;
/// How often code may be in one chain of specializations.
static constexpr unsigned maxRepeats = 12;
/// How many times over the budget may be spent.
static constexpr size_t maxBudgets = 40;

static Precision getPrecision(unsigned level) {
  return Precision(std::min(level, unsigned(Precision::Atoms)));
}

static bool isLargeArray(const Partial *argument) {
  auto extents = argument->value
                     ? getArrayType(argument->value).getShape().asConstant()
                     : std::nullopt;
  double atoms = extents.has_value();
  for (int64_t extent : extents.value_or(SmallVector<int64_t>()))
    atoms *= double(extent);
  return atoms >= largeArray;
}

const Partial *Specializer::call(const Partial *callee, ArrayType type,
                                 const Arguments &arguments, Location loc) {
  if (callee->kind != Partial::Closure)
    return callDynamic(callee, type, arguments, loc);
  if (isa<PrimitiveOp>(callee->code->op))
    return callPrimitive(callee, arguments.values, loc);
  return callClosure(callee, arguments, loc);
}

const Partial *Specializer::callClosure(const Partial *closure,
                                        const Arguments &arguments,
                                        Location loc) {
  const Code *code = closure->code;
  if (steps > maxBudgets * stepBudget)
    reportLimit(loc, "the program needs too many specialized functions");
  if (code->isRecursive)
    return outlineCall(closure, arguments,
                       getPrecision(countInChain(code, loc)), loc);
  if (code->isLibrary() || code->isCurried())
    return inlineCall(closure, arguments, loc);

  CallPattern::Key key =
      generalize(closure, arguments, Precision::Exact).pattern.key;
  auto measured = costs.find(key);
  if (measured == costs.end() &&
      (llvm::any_of(arguments.values, isLargeArray) ||
       llvm::any_of(closure->parts, isLargeArray)))
    earnedSteps = std::min(earnedSteps + stepsPerLargeCall, mostEarnedSteps);
  auto isSpent = [&] { return steps > stepBudget + earnedSteps; };
  Precision precision =
      getPrecision(isSpent() ? copies.lookup(code) / copiesPerPrecision : 0);
  auto getInlineLimit = [&] { return isSpent() ? tinyCost : smallCost; };
  bool isWorthInlining = measured == costs.end()
                             ? precision == Precision::Exact
                             : measured->second <= getInlineLimit();
  if (!isWorthInlining || depth > maxInlineDepth)
    return outlineCall(closure, arguments, precision, loc);

  auto getCost = [&] { return written.count + steps / stepsPerCost; };
  size_t before = getCost();
  const Partial *result = inlineCall(closure, arguments, loc);
  if ((costs[key] = getCost() - before) > getInlineLimit())
    ++copies[code];
  return result;
}

const Partial *Specializer::inlineCall(const Partial *closure,
                                       const Arguments &arguments,
                                       Location loc) {
  const Code &code = *closure->code;
  Region &body = code.op->getRegion(0);
  Environment env;
  env.bindings = Bindings(*closure, arguments.terms);
  if (code.isLibrary())
    env.caller = loc;
  for (auto [capture, part] : llvm::zip(code.captures, closure->parts))
    env.values[capture] = part;
  for (auto [parameter, value] :
       llvm::zip(body.getArguments(), arguments.values))
    env.values[parameter] = value;
  return evaluateBody(body, env);
}

Specializer::Call Specializer::generalize(const Partial *closure,
                                          const Arguments &arguments,
                                          Precision precision) {
  Call call{CallPattern(context, pool, precision, "p"), nullptr, arguments};
  call.closure = call.pattern.addClosure(closure);
  for (Term &term : call.arguments.terms)
    term = call.pattern.addTerm(term);
  Bindings bindings(*call.closure);
  for (auto [value, parameter] :
       llvm::zip(call.arguments.values,
                 closure->code->op->getRegion(0).getArguments()))
    value = call.pattern.addValue(value, bindings.getType(parameter));
  return call;
}

const Partial *Specializer::outlineCall(const Partial *closure,
                                        const Arguments &arguments,
                                        Precision precision, Location loc) {
  for (unsigned level = 0; level < unsigned(precision); ++level) {
    CallPattern pattern =
        generalize(closure, arguments, Precision(level)).pattern;
    if (auto found = functions.find(pattern.key); found != functions.end())
      return createCall(found->second, pattern, loc);
  }
  Call call = generalize(closure, arguments, precision);
  FunctionOp &function = functions[call.pattern.key];
  if (!function) {
    const Code *code = closure->code;
    ArrayType result = Bindings(*call.closure, call.arguments.terms)
                           .getType(getYielded(code->op->getRegion(0)));
    DefOp definition = code->definition;
    function = createFunction(definition ? definition.getDisplayName() : "fn",
                              call.pattern, result, code->op->getLoc());
    jobs.push_back({function, call, extendChain(code)});
    ++copies[code];
  }
  return createCall(function, call.pattern, loc);
}

FunctionOp Specializer::createFunction(const Twine &name,
                                       const CallPattern &pattern,
                                       ArrayType result, Location loc) {
  OpBuilder detached(context);
  // The prefix keeps the user's names apart from those of the C library.
  auto function =
      FunctionOp::create(detached, loc, ("remora.fn." + name).str(),
                         getBindsAttr(context, pattern.binders), lower(result));
  Block &body = function.getBody().emplaceBlock();
  for (ArrayType type : pattern.types)
    body.addArgument(lower(type), loc);
  symbols.insert(function);
  return function;
}

const Partial *Specializer::createCall(FunctionOp function,
                                       const CallPattern &pattern,
                                       Location loc) {
  SmallVector<Value> operands;
  for (auto [value, type] : llvm::zip(pattern.values, pattern.types))
    operands.push_back(use(value, pattern.getActualType(type), loc));
  return pool.addDynamic(CallOp::create(
      builder, loc, pattern.getActualType(function.getType()),
      function.getSymName(), getTermsAttr(context, pattern.indices), operands));
}

void Specializer::writeFunction(const Job &job) {
  FunctionOp function = job.function;
  Block &body = function.getBody().front();
  builder.setInsertionPointToEnd(&body);
  origin = job.origin;
  // Filling all at once keeps what the closure and its arguments share.
  Partial whole;
  whole.kind = Partial::Record;
  whole.parts = job.call.arguments.values;
  whole.parts.push_back(job.call.closure);
  Partials filled(pool.fill(&whole, job.call.pattern.holes,
                            pool.addAll(body.getArguments()))
                      ->parts);
  const Partial *closure = filled.pop_back_val();
  Location loc = function.getLoc();
  const Partial *result =
      inlineCall(closure, {filled, job.call.arguments.terms}, closure->loc);
  YieldOp::create(builder, loc, use(result, function.getType(), loc));
}

unsigned Specializer::countInChain(const Code *code, Location loc) {
  unsigned count = 0;
  for (const Origin *link = origin; link; link = link->parent)
    count += link->code == code;
  if (count > maxRepeats)
    reportLimit(loc, "this function calls itself at ever larger types");
  return count;
}

const Origin *Specializer::extendChain(const Code *code) {
  return &origins.emplace_back(
      Origin{code, origin, origin ? origin->length + 1 : 1});
}

const Partial *Specializer::callPrimitive(const Partial *closure,
                                          ArrayRef<const Partial *> arguments,
                                          Location loc) {
  auto op = cast<PrimitiveOp>(closure->code->op);
  const Primitive &primitive = op.getPrimitive();
  Bindings bindings(*closure);
  auto source = cast<FnType>(bindings.getType(op).getAtom());
  std::vector<Term> terms = getTerms(op.getTerms());
  for (Term &term : terms)
    term = bindings.apply(term);
  if (primitive.id == PrimitiveId::Fill && arguments[0]->isFunction())
    return pool.addFramed(std::get<Shape>(terms[1]), arguments[0], {}, {});

  // A function that has to be lifted gets a map, and @f joins its cells.
  Shape frame;
  Partials values(arguments);
  if (ComputeOp::needsLiftedFunction(primitive, terms)) {
    frame = std::get<Shape>(std::exchange(terms[2], Shape()));
    terms[3] = frame + std::get<Shape>(terms[3]);
    if (primitive.id == PrimitiveId::ReduceFrom)
      values[1] = pool.addDynamic(RepOp::create(
          builder, loc, use(values[1], source.getParameters()[1], loc), Shape(),
          frame));
  }

  ArrayAttr lowered = lowerTerms(terms);
  FnType signature = primitive.instantiate(context, getTerms(lowered));
  SmallVector<Value> operands;
  SmallVector<unsigned> functionParameters;
  for (auto [position, type] : llvm::enumerate(signature.getParameters())) {
    if (isa<FnType>(type.getAtom()))
      functionParameters.push_back(position);
    else
      operands.push_back(use(values[position], type, loc));
  }
  auto compute =
      ComputeOp::create(builder, loc, signature.getResult(), primitive.name,
                        lowered, operands, functionParameters.size());
  for (auto [region, position] :
       llvm::zip(compute.getFunctions(), functionParameters)) {
    const Partial *function = values[position];
    ArrayType type = source.getParameters()[position];
    auto callOnCells = [&](ArrayRef<const Partial *> cells) {
      return call(function, type, {Partials(cells), {}}, loc);
    };
    auto whole = cast<FnType>(signature.getParameters()[position].getAtom());
    buildBody(region, whole.getParameters(), whole.getResult(), loc,
              [&](ArrayRef<const Partial *> arrays) {
                return createMap(frame, arrays,
                                 cast<FnType>(type.getAtom()).getResult(), loc,
                                 callOnCells);
              });
  }
  return pool.addDynamic(compute);
}

//===- Specialize.cpp - The pass, entries and types -----------------------===//

#include "../Layouts.h"
#include "Specializer.h"
#include "mlir/Analysis/TopologicalSortUtils.h"
#include "remora/Diagnostics/Limits.h"
#include "remora/Dialect/Remora/IR/Forms.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"

namespace remora {
#define GEN_PASS_DEF_SPECIALIZEPASS
#include "remora/Dialect/Remora/Transforms/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

/// The budget is this many steps, and this many more for each source op.
static constexpr size_t baseSteps = 10000, stepsPerOp = 10;
/// The most array types in the tree of one type.
static constexpr size_t maxTypeSize = 20000;

Specializer::Specializer(ModuleOp module)
    : module(module), context(module.getContext()), builder(context),
      symbols(module), codes(module), stepBudget(baseSteps) {
  builder.setListener(&written);
  module.walk([&](Operation *op) {
    stepBudget += stepsPerOp;
    if (auto edge = dyn_cast<FromTensorOp>(op))
      for (Variable binder : getBinders(edge.getBindsAttr()))
        variableNames.insert(binder.getName());
  });
}

void Specializer::reportLimit(Location loc, const Twine &message) {
  if (!std::exchange(hasFailed, true))
    emitLimit(loc, message);
}

size_t Specializer::measure(Location loc, const Term &term) {
  if (const auto *dim = std::get_if<Dim>(&term))
    return measure(loc, Shape{*dim});
  if (const auto *shape = std::get_if<Shape>(&term)) {
    if (shape->isTooLarge())
      reportLimit(loc, "a dimension here is too large");
    if (shape->size() > maxRank)
      reportLimit(loc,
                  "an array here has more than " + Twine(maxRank) + " axes");
    return 1;
  }
  Type type = std::get<Type>(term);
  if (size_t known = typeSizes.lookup(type))
    return known;
  size_t size = 1;
  auto add = [&](Type part) { size += measure(loc, part); };
  if (auto array = dyn_cast<ArrayType>(type)) {
    measure(loc, array.getShape());
    size = measure(loc, array.getAtom());
  } else if (auto record = dyn_cast<RecordType>(type)) {
    llvm::for_each(record.getFields(), add);
  } else if (auto function = dyn_cast<FnType>(type)) {
    llvm::for_each(function.getParameters(), add);
    add(function.getResult());
  } else if (auto quantified = dyn_cast<QuantifiedType>(type)) {
    add(quantified.getBody());
  }
  if (size > maxTypeSize)
    reportLimit(loc, "a type here is too large");
  return typeSizes[type] = size;
}

ArrayType Specializer::lower(ArrayType type) {
  Type atom = lower(type.getAtom());
  return atom == type.getAtom() ? type : ArrayType::get(atom, type.getShape());
}

Type Specializer::lower(Type type) {
  if (asBaseAtom(type))
    return type;
  if (auto array = dyn_cast<ArrayType>(type))
    return lower(array);
  if (Type known = loweredTypes.lookup(type))
    return known;
  Type lowered = remora::OpaqueType::get(context);
  if (auto record = dyn_cast<RecordType>(type))
    lowered = RecordType::get(
        context, record.getNames(),
        llvm::map_to_vector(record.getFields(),
                            [&](ArrayType field) { return lower(field); }));
  else if (auto box = asQuantified(type, Quantifier::Sigma))
    lowered = QuantifiedType::get(context, Quantifier::Sigma, box.getSorts(),
                                  lower(box.getBody()));
  return loweredTypes[type] = lowered;
}

ArrayAttr Specializer::lowerTerms(ArrayRef<Term> terms) {
  std::vector<Term> lowered = terms.vec();
  for (Term &term : lowered)
    if (auto *type = std::get_if<Type>(&term))
      *type = lower(*type);
  return getTermsAttr(context, lowered);
}

Variable Specializer::createVariable(Variable like) {
  std::string name;
  do
    name = (getSourceName(like.getName()) + Twine(renamingMark) +
            Twine(++variableCount))
               .str();
  while (variableNames.contains(name));
  return Variable::named(like.getSort(), name);
}

void Specializer::evaluateDefinitions(Operation *user, Environment &env) {
  for (DefOp def : codes.findValueDefinitions(user)) {
    Value value = getYielded(def.getBody());
    if (env.values.contains(value))
      continue;
    if (llvm::is_contained(activeDefinitions, def)) {
      if (!std::exchange(hasFailed, true))
        emitError(def.getLoc(), "the value of ")
            << def.getDisplayName() << " depends on itself";
      return;
    }
    activeDefinitions.push_back(def);
    evaluateDefinitions(def, env);
    activeDefinitions.pop_back();
    if (hasFailed)
      return;

    Environment inner;
    for (Value capture : codes.get(def).captures)
      inner.values[capture] = env.values.lookup(capture);
    if (def.getLibrary())
      inner.caller = user->getLoc();
    env.values[value] = evaluateBody(def.getBody(), inner);
    evaluatedDefinitions.push_back(def);
  }
}

/// `value` is what became of the operand of `emit`.
static void createOutput(OpBuilder &builder, EmitOp emit, Value value) {
  MLIRContext *context = builder.getContext();
  Location loc = emit.getLoc();
  PrintedLayout layout(getArrayType(emit.getValue()));
  if (!layout.sizes.empty()) {
    SmallVector<Value> fields = {value};
    SmallVector<StringAttr> names = {builder.getStringAttr("value")};
    for (const Dim &size : layout.sizes) {
      names.push_back(builder.getStringAttr("size" + Twine(names.size())));
      fields.push_back(DimOp::create(builder, loc,
                                     ArrayType::get(builder.getI64Type()),
                                     DimAttr::get(context, size)));
    }
    auto type = RecordType::get(context, names,
                                llvm::map_to_vector(fields, getArrayType));
    value = RecordOp::create(
        builder, loc, ArrayType::get(type), fields,
        builder.getArrayAttr(llvm::to_vector_of<Attribute>(names)));
  }
  OutputOp::create(builder, loc, value, layout.text, emit.getIsResult());
}

void Specializer::specializeEntryOp(Operation *op, Environment &env) {
  builder.setInsertionPoint(op);
  evaluateDefinitions(op, env);
  if (hasFailed)
    return;
  if (isa<FromTensorOp>(op)) {
    for (Value array : op->getResults())
      env.values[array] = pool.addDynamic(array);
    return;
  }
  if (isa<ToTensorOp>(op))
    return op->setOperand(0, use(op->getOperand(0), env, op->getLoc()));
  if (auto emit = dyn_cast<EmitOp>(op))
    createOutput(builder, emit, use(emit.getValue(), env, op->getLoc()));
  else
    env.values[op->getResult(0)] = evaluate(op, env);
  replaced.push_back(op);
}

void Specializer::specializeRegions(Operation *op, Environment &env) {
  auto forgetDefinitions = [&](size_t keep) {
    while (evaluatedDefinitions.size() > keep)
      env.values.erase(
          getYielded(evaluatedDefinitions.pop_back_val().getBody()));
  };
  for (Region &region : op->getRegions()) {
    size_t outside = evaluatedDefinitions.size();
    for (Block *block : getBlocksSortedByDominance(region)) {
      size_t dominating = evaluatedDefinitions.size();
      for (Operation &nested : llvm::make_early_inc_range(*block)) {
        if (isRemoraOp(&nested)) {
          specializeEntryOp(&nested, env);
        } else if (nested.hasTrait<OpTrait::IsIsolatedFromAbove>()) {
          Environment isolated;
          specializeRegions(&nested, isolated);
        } else {
          specializeRegions(&nested, env);
        }
      }
      if (!block->isEntryBlock())
        forgetDefinitions(dominating);
    }
    forgetDefinitions(outside);
  }
}

LogicalResult Specializer::run() {
  for (Operation *op :
       llvm::to_vector(llvm::make_pointer_range(module.getOps()))) {
    Environment env;
    if (!isRemoraOp(op))
      specializeRegions(op, env);
  }
  for (bool hasChanged = true; hasChanged && !hasFailed;) {
    // Last in, first out: a chain that never ends meets its limit soon.
    while (!jobs.empty()) {
      Job job = std::move(jobs.back());
      jobs.pop_back();
      writeFunction(job);
    }
    hasChanged = false;
    for (size_t i = 0; i < dispatchers.size() && !hasFailed; ++i)
      hasChanged |= extendDispatcher(dispatchers[i]);
  }
  for (Dispatcher &dispatcher : dispatchers)
    finishDispatcher(dispatcher);
  if (hasFailed)
    return failure();

  for (Operation *op : llvm::reverse(replaced))
    op->erase();
  for (DefOp def : llvm::make_early_inc_range(module.getOps<DefOp>()))
    def.erase();
  return success();
}

namespace {
struct Specialize : remora::impl::SpecializePassBase<Specialize> {
  void runOnOperation() override {
    if (failed(requireForm(getOperation(), Form::Iterated)) ||
        failed(Specializer(getOperation()).run()))
      signalPassFailure();
  }
};
} // namespace

//===- FirstOrderOps.cpp - Verifiers of the first-order form --------------===//

#include "remora/Dialect/Remora/IR/FirstOrderOps.h"
#include "RuleChecker.h"
#include "mlir/IR/Builders.h"

using namespace mlir;
using namespace remora;

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/FirstOrderOps.cpp.inc"

void RemoraDialect::registerFirstOrderOps() {
  addOperations<
#define GET_OP_LIST
#include "remora/Dialect/Remora/IR/FirstOrderOps.cpp.inc"
      >();
}

bool remora::matchTypes(
    ArrayType left, ArrayType right,
    function_ref<bool(const Shape &, const Shape &)> matchShapes) {
  auto match = [&](ArrayType first, ArrayType second) {
    return matchTypes(first, second, matchShapes);
  };
  if (!matchShapes(left.getShape(), right.getShape()))
    return false;
  if (left.getAtom() == right.getAtom())
    return true;
  if (auto first = dyn_cast<FnType>(left.getAtom())) {
    auto second = dyn_cast<FnType>(right.getAtom());
    return second && match(first.getResult(), second.getResult()) &&
           llvm::equal(first.getParameters(), second.getParameters(), match);
  }
  if (auto first = dyn_cast<RecordType>(left.getAtom())) {
    auto second = dyn_cast<RecordType>(right.getAtom());
    return second && first.getNames() == second.getNames() &&
           llvm::equal(first.getFields(), second.getFields(), match);
  }
  if (auto first = dyn_cast<QuantifiedType>(left.getAtom())) {
    auto second = asQuantified(right.getAtom(), first.getQuantifier());
    return second && first.getSorts() == second.getSorts() &&
           match(first.getBody(), second.getBody());
  }
  return false;
}

ArrayType remora::substituteBinders(ArrayType type, ArrayRef<Variable> binders,
                                    ArrayRef<Term> terms) {
  return substituteType(type, [&](Variable variable) -> std::optional<Term> {
    const Variable *binder = llvm::find(binders, getBinder(variable));
    if (binder == binders.end())
      return std::nullopt;
    return terms[binder - binders.begin()];
  });
}

static bool haveSorts(ArrayRef<Term> terms, ArrayRef<Variable> variables) {
  return llvm::equal(variables, terms, [](Variable variable, const Term &term) {
    return variable.getSort() == getSort(term);
  });
}

static ArrayType getClosureType(MLIRContext *context) {
  return ArrayType::get(remora::OpaqueType::get(context));
}

LogicalResult FunctionOp::verify() {
  RuleChecker check{*this, "T-Function"};
  if (failed(check.expectRegions(std::nullopt)))
    return failure();
  for (Variable binder : getBinders(getBinds()))
    if (binder.getSort() > Sort::Shape)
      return check("cannot bind " + binder.getName());
  if (!check.isExplicit())
    return check("every type must be known");
  return check.expect("the body", getYielded(getBody()).getType(), getType());
}

LogicalResult CallOp::verifySymbolUses(SymbolTableCollection &symbols) {
  RuleChecker check{*this, "T-Call"};
  auto callee =
      symbols.lookupNearestSymbolFrom<FunctionOp>(*this, getCalleeAttr());
  if (!callee)
    return check("there is no remora.function @" + getCallee());
  SmallVector<Variable> binders = getBinders(callee.getBinds());
  std::vector<Term> indices = getTerms(getIndices());
  if (!haveSorts(indices, binders) ||
      getArguments().size() != callee.getBody().getNumArguments())
    return check("the indices and arguments do not match the function's");
  for (auto [argument, parameter] :
       llvm::zip(getArguments(), callee.getBody().getArguments()))
    if (failed(check.expect(
            "an argument", argument.getType(),
            substituteBinders(getArrayType(parameter), binders, indices))))
      return failure();
  return check.expectResult(
      substituteBinders(callee.getType(), binders, indices));
}

static bool holdsOnlyScalars(ArrayType type) {
  auto record = dyn_cast<RecordType>(type.getAtom());
  return type.isScalar() &&
         (!record || llvm::all_of(record.getFields(), holdsOnlyScalars));
}

bool ComputeOp::needsLiftedFunction(const Primitive &primitive,
                                    ArrayRef<Term> terms) {
  using enum PrimitiveId;
  if (!llvm::is_contained({Reduce, ReduceFrom, InclusiveScan}, primitive.id))
    return false;
  // Their variables are &t $d @f @c.
  auto cell =
      ArrayType::get(std::get<Type>(terms[0]), std::get<Shape>(terms[3]));
  return !std::get<Shape>(terms[2]).empty() &&
         (primitive.id == InclusiveScan || !holdsOnlyScalars(cell));
}

LogicalResult ComputeOp::verify() {
  RuleChecker check{*this, "T-Compute"};
  const Primitive *primitive = findPrimitive(getName());
  std::vector<Term> terms = remora::getTerms(getTerms());
  if (!primitive || !haveSorts(terms, primitive->getVariables()) ||
      (primitive->atoms != atoms::anything &&
       !primitive->atoms.includes(AtomSet::of(std::get<Type>(terms[0])))))
    return check("there is no primitive " + getName() + " at these terms");
  if (needsLiftedFunction(*primitive, terms))
    return check("the function would have to be lifted");
  if (failed(check.expectRegions(std::nullopt)))
    return failure();

  FnType signature = primitive->instantiate(getContext(), terms);
  SmallVector<Type> operands;
  SmallVector<FnType> functions;
  for (ArrayType parameter : signature.getParameters()) {
    if (auto function = dyn_cast<FnType>(parameter.getAtom()))
      functions.push_back(function);
    else
      operands.push_back(parameter);
  }
  auto implements = [](Region &region, FnType function) {
    return llvm::equal(region.getArgumentTypes(), function.getParameters()) &&
           getYielded(region).getType() == function.getResult();
  };
  if (!llvm::equal(getOperandTypes(), operands) ||
      !llvm::equal(getFunctions(), functions, implements))
    return check("the operands and regions do not match " +
                 toSource(signature));
  return check.expectResult(signature.getResult());
}

LogicalResult ClosureOp::verify() {
  return RuleChecker{*this, "T-Closure"}.expectResult(
      getClosureType(getContext()));
}

LogicalResult DispatchOp::verify() {
  RuleChecker check{*this, "T-Dispatch"};
  ArrayRef<int64_t> tags = getTags();
  if (tags.size() != getNumRegions() ||
      std::ranges::adjacent_find(tags, std::greater_equal()) != tags.end())
    return check("the tags must rise, and each needs a region");
  if (failed(check.expectRegions(std::nullopt)))
    return failure();
  for (Region &region : getCases()) {
    if (region.getNumArguments() > 1)
      return check("a region takes at most the environment");
    if (failed(check.expect("a case", getYielded(region).getType(), getType())))
      return failure();
  }
  return check.expect("the closure", getClosure().getType(),
                      getClosureType(getContext()));
}

LogicalResult CastOp::verify() {
  if (matchTypes(getArray().getType(), getType(),
                 [](const Shape &, const Shape &) { return true; }))
    return success();
  return RuleChecker{*this, "T-Cast"}("only shapes may change");
}

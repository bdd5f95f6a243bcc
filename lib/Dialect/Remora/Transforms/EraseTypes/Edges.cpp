//===- Edges.cpp - Arguments and results ----------------------------------===//

#include "Edges.h"
#include "Builders.h"
#include "Complexes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/TypeUtilities.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

/// The variable that `extent` gives. If it has no solution, this is some
/// natural number, and the extent then fails its check.
static Value solve(ErasureState &state, const ExtentStep &step, Value extent) {
  ImplicitLocOpBuilder &builder = state.builder;
  Indices &indices = state.indices;
  if (step.rest == Dim(0) && step.factor == Dim(1))
    return extent;
  Value zero = indices.createIndex(0), one = indices.createIndex(1);
  Value factor = indices.getSignedValue(step.factor);
  Value isFree = builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::eq,
                                                     factor, zero);
  Value multiple = builder.createOrFold<arith::SubIOp>(
      extent, indices.getSignedValue(step.rest));
  Value quotient = builder.createOrFold<arith::DivSIOp>(
      multiple, builder.createOrFold<arith::SelectOp>(isFree, one, factor));
  return builder.createOrFold<arith::SelectOp>(
      isFree, zero, builder.createOrFold<arith::MaxSIOp>(quotient, zero));
}

static std::string describeAxis(FromTensorOp op, unsigned array,
                                unsigned axis) {
  if (op.isSize(array))
    return ("argument " + Twine(array + 1)).str();
  return ("axis " + Twine(axis) + " of argument " + Twine(array + 1)).str();
}

/// What an axis of length `dim` must be, with `{1}` for the value of `dim`.
static std::string describeNeed(FromTensorOp op, const Dim &dim, unsigned array,
                                unsigned axis, ArrayRef<ExtentStep> plan) {
  for (const ExtentStep &step : plan) {
    if (dim != step.rest + step.factor * Dim(step.variable))
      continue;
    if (step.array != array || step.axis != axis)
      return "{1}, like " + describeAxis(op, step.array, step.axis);
    if (step.factor == Dim(1))
      return "at least {1}";
    return "of the form " + toSource(dim, Audience::Person) + ", such as {1}";
  }
  return "{1}";
}

Values erasure::eraseFromTensor(ErasureState &state, FromTensorOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  Indices &indices = state.indices;
  auto plan = *planExtents(getBinders(op.getBindsAttr()), op.getResultTypes());
  DenseMap<std::pair<unsigned, unsigned>, Value> extents;
  auto getExtent = [&](unsigned array, unsigned axis) {
    Value &extent = extents[{array, axis}];
    if (!extent)
      extent =
          builder.createOrFold<tensor::DimOp>(op.getTensors()[array], axis);
    return extent;
  };
  for (auto [array, size] : llvm::enumerate(op.getTensors())) {
    if (!op.isSize(int64_t(array)))
      continue;
    Value integer = size;
    if (isa<TensorType>(size.getType()))
      integer = tensor::ExtractOp::create(builder, size, ValueRange());
    indices.checkNatural(integer);
    indices.checkSize(indices.toFloat(integer));
    extents[{array, 0}] = indices.createIndex(0);
    extents[{array, 1}] = indices.toIndex(integer);
  }
  for (const ExtentStep &step : plan) {
    Value value = solve(state, step, getExtent(step.array, step.axis));
    ValueRange values = value;
    indices.bind(step.variable, values);
  }

  Values results;
  for (auto [array, source] : llvm::enumerate(op.getTensors())) {
    ArrayType type = getArrayType(op.getResult(array));
    for (unsigned axis = 0; axis < type.getShape().size(); ++axis) {
      // The verifier has checked the static extents.
      if (op.isSize(array)
              ? axis == 0
              : !cast<RankedTensorType>(source.getType()).isDynamicDim(axis))
        continue;
      const Dim &dim = type.getShape().getDim(axis);
      Value actual = getExtent(array, axis);
      Value expected = indices.getSignedValue(dim);
      if (actual == expected)
        continue;
      createCheck(builder, op.getLoc(),
                  builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::eq,
                                                      actual, expected),
                  "the arguments do not fit: " + describeAxis(op, array, axis) +
                      (op.isSize(array) ? " is" : " has length") +
                      " {0}, but must be " +
                      describeNeed(op, dim, array, axis, plan),
                  {indices.toInt(actual), indices.toInt(expected)});
    }
    if (op.isSize(array)) {
      results.append(state.arrays.createEmpty(type));
      continue;
    }
    Value atoms = source;
    Type erased =
        state.arrays.getType({getElementTypeOrSelf(source), type.getShape()});
    if (source.getType() != erased)
      atoms = type.isScalar()
                  ? tensor::ExtractOp::create(builder, source, ValueRange())
                  : Value(tensor::CastOp::create(builder, erased, source));
    results.append(isa<ComplexType>(type.getAtom())
                       ? splitComplexes(state, atoms, type)
                       : Values{atoms});
  }
  return results;
}

/// An array of base atoms as one tensor or scalar.
static Value getWhole(ErasureState &state, Value array) {
  return holdsComplexes(array) ? joinComplexes(state, array)
                               : state.values.getDirect(array)[0];
}

Values erasure::eraseToTensor(ErasureState &state, ToTensorOp op) {
  Value value = getWhole(state, op.getArray());
  if (value.getType() != op.getType())
    value =
        isa<TensorType>(value.getType())
            ? Value(tensor::CastOp::create(state.builder, op.getType(), value))
            : tensor::FromElementsOp::create(state.builder, op.getType(),
                                             value);
  op.replaceAllUsesWith(value);
  return {};
}

/// Whether `entry` has one `return`, of nothing, and no caller to update.
static bool canGainResult(func::FuncOp entry, ModuleOp module) {
  return entry.getNumResults() == 0 && entry.getBody().hasOneBlock() &&
         isa<func::ReturnOp>(entry.front().back()) &&
         SymbolTable::symbolKnownUseEmpty(entry, module);
}

/// Makes a result that is one tensor or scalar the entry function's own.
static bool returnFromEntry(ErasureState &state, OutputOp op) {
  ArrayType type = op.getValue().getType();
  auto entry = dyn_cast<func::FuncOp>(op->getParentOp());
  bool isOneValue =
      asBaseAtom(type.getAtom()) && type.getShape().hasKnownRank();
  if (!op.getIsResult() || !isOneValue || !entry ||
      !canGainResult(entry, state.module))
    return false;
  Value value = getWhole(state, op.getValue());
  (void)entry.insertResult(
      0, value.getType(),
      getDetail(state.builder, "remora.atom", getAtomName(op.getValue())));
  entry.front().back().setOperands(value);
  return true;
}

Values erasure::eraseOutput(ErasureState &state, OutputOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  if (returnFromEntry(state, op))
    return {};
  NamedAttrList details(getDetail(builder, "remora.layout", op.getLayout()));
  if (op.getIsResult())
    details.set("remora.result", builder.getUnitAttr());
  BuiltinOp::create(
      builder, TypeRange(), "emit",
      state.arrays.packArray(state.values.getDirect(op.getValue()),
                             op.getValue().getType()),
      details.getDictionary(builder.getContext()));
  return {};
}

//===- Edges.cpp - Arguments and results ----------------------------------===//

#include "Eraser.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

Values Eraser::erase(FromTensorOp op) {
  DenseMap<std::pair<unsigned, unsigned>, Value> extents;
  auto getExtent = [&](unsigned array, unsigned axis) {
    Value &extent = extents[{array, axis}];
    if (!extent)
      extent =
          builder.createOrFold<tensor::DimOp>(op.getTensors()[array], axis);
    return extent;
  };

  // A solution that is wrong is left for the checks below to report.
  auto plan = planExtents(getBinders(op.getBindsAttr()), op.getResultTypes());
  for (const ExtentStep &step : *plan) {
    Value value = getExtent(step.array, step.axis);
    if (step.rest != Dim(0) || step.factor != Dim(1)) {
      Value zero = indices.createIndex(0);
      Value factor = indices.getSignedValue(step.factor);
      Value isZero = builder.createOrFold<arith::CmpIOp>(
          arith::CmpIPredicate::eq, factor, zero);
      value = builder.createOrFold<arith::SubIOp>(
          value, indices.getSignedValue(step.rest));
      value = builder.createOrFold<arith::DivSIOp>(
          value, builder.createOrFold<arith::SelectOp>(
                     isZero, indices.createIndex(1), factor));
      value = builder.createOrFold<arith::SelectOp>(
          isZero, zero, builder.createOrFold<arith::MaxSIOp>(value, zero));
    }
    ValueRange values = value;
    indices.bind(step.variable, values);
  }

  Values results;
  for (auto [array, source] : llvm::enumerate(op.getTensors())) {
    ArrayType type = getArrayType(op.getResult(array));
    for (unsigned axis = 0; axis < type.getShape().size(); ++axis) {
      const Dim &dim = type.getShape().getDim(axis);
      Value actual = getExtent(array, axis);
      Value expected = indices.getSignedValue(dim);
      if (actual == expected)
        continue;
      std::string needed = dim.asConstant()
                               ? "{1}"
                               : toSource(dim, Audience::Person) + ", here {1}";
      createCheck(builder, op.getLoc(),
                  builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::eq,
                                                      actual, expected),
                  ("the arguments do not fit: axis " + Twine(axis) +
                   " of argument " + Twine(array + 1) +
                   " has length {0}, but must be " + needed)
                      .str(),
                  {indices.toInt(actual), indices.toInt(expected)});
    }
    Type erased = arrays.getStoredTypes(type)[0];
    if (source.getType() == erased)
      results.push_back(source);
    else if (type.isScalar())
      results.push_back(
          tensor::ExtractOp::create(builder, source, ValueRange()));
    else
      results.push_back(tensor::CastOp::create(builder, erased, source));
  }
  return results;
}

Values Eraser::erase(ToTensorOp op) {
  Value value = getDirect(op.getArray())[0];
  if (value.getType() != op.getType())
    value = isa<TensorType>(value.getType())
                ? Value(tensor::CastOp::create(builder, op.getType(), value))
                : tensor::FromElementsOp::create(builder, op.getType(), value);
  op.replaceAllUsesWith(value);
  return {};
}

/// Makes a result that is one tensor or scalar the entry function's own.
bool Eraser::returnFromEntry(OutputOp op) {
  ArrayType type = op.getValue().getType();
  auto entry = dyn_cast<func::FuncOp>(op->getParentOp());
  if (!op.getIsResult() || !asBaseAtom(type.getAtom()) ||
      !type.getShape().hasKnownRank() || !entry || entry.getNumResults() != 0 ||
      !entry.getBody().hasOneBlock() ||
      !isa<func::ReturnOp>(entry.front().back()) ||
      !SymbolTable::symbolKnownUseEmpty(entry, module))
    return false;
  Value value = getDirect(op.getValue())[0];
  (void)entry.insertResult(
      0, value.getType(), getDetail("remora.atom", getAtomName(op.getValue())));
  entry.front().back().setOperands(value);
  return true;
}

Values Eraser::erase(OutputOp op) {
  if (returnFromEntry(op))
    return {};
  NamedAttrList details(getDetail("remora.layout", op.getLayout()));
  if (op.getIsResult())
    details.set("remora.result", builder.getUnitAttr());
  BuiltinOp::create(
      builder, TypeRange(), "emit",
      arrays.packArray(getDirect(op.getValue()), op.getValue().getType()),
      details.getDictionary(builder.getContext()));
  return {};
}

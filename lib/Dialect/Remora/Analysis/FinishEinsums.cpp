//===- FinishEinsums.cpp - Choices that wait for the sizes ----------------===//

#include "Draft.h"
#include "Precision.h"
#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Index/ContractionOrder.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

static bool distributes(EinsumOp op) {
  return distributesOver(findPrimitive(op.getProduct())->id,
                         findPrimitive(op.getReduction())->id,
                         getArrayType(op).getAtom());
}

Value inference::finishEinsum(EinsumOp op) {
  SizedEinsum whole = op.getEinsum();
  std::optional<Atom> atom = asBaseAtom(getArrayType(op).getAtom());
  if (atom && isShortFloat(*atom) &&
      (op.getArrays().size() > 1 || whole.spec.accumulates())) {
    OpBuilder builder(op);
    for (OpOperand &operand : op.getArraysMutable())
      operand.set(convertAtoms(builder, op.getLoc(), operand.get(), Atom::F32));
    op.getResult().setType(
        ArrayType::get(builder.getF32Type(), getArrayType(op).getShape()));
    builder.setInsertionPointAfter(op);
    Location loc = op.getLoc();
    return convertAtoms(builder, loc, finishEinsum(op), *atom);
  }

  if (op.getArrays().size() < 2 || !distributes(op) ||
      whole.spec.has(EinsumSpec::Axis::Concatenated) ||
      (whole.spec.has(EinsumSpec::Axis::Padded) && !op.padsWithZeros()))
    return op;
  std::vector<ContractionStep> steps = orderContraction(whole);
  if (steps.size() == 1 || llvm::any_of(steps, [](const ContractionStep &step) {
        return int64_t(step.einsum.getResult().size()) > maxRank;
      }))
    return op;
  OpBuilder builder(op);
  SmallVector<Value> arrays = op.getArrays();
  for (const auto &[inputs, einsum] : steps) {
    auto operands = llvm::map_to_vector(
        inputs, [&](unsigned input) { return arrays[input]; });
    arrays.push_back(EinsumOp::create(builder, op.getLoc(), einsum, operands,
                                      op.getReduction(), op.getProduct()));
  }
  op.erase();
  return arrays.back();
}

Value inference::finishStretch(MarkOp op, Reporter &reporter) {
  Value array = op.getArray();
  const Shape &from = getArrayType(array).getShape(),
              &to = getArrayType(op).getShape();
  if (from != to) {
    std::optional<SizedEinsum> view =
        SizedEinsum::stretch(from, op.getMarker(), to);
    if (!view) {
      reporter.error(op.getLoc(), "the shape " +
                                      toSource(from, Audience::Person) +
                                      " does not broadcast to " +
                                      toSource(to, Audience::Person));
      return op;
    }
    OpBuilder builder(op);
    array = EinsumOp::create(builder, op.getLoc(), *view, array);
  }
  op.erase();
  return array;
}

//===- Regions.cpp - The walk over the first-order form -------------------===//

#include "Regions.h"
#include "Control.h"
#include "Data.h"
#include "Edges.h"
#include "Effects.h"
#include "Einsums.h"
#include "Primitives.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

void erasure::eraseOp(ErasureState &state, Operation *source) {
  Location outer = state.builder.getLoc();
  state.builder.setLoc(source->getLoc());
  if (auto record = dyn_cast<RecordOp>(source);
      !record || !record.isLoopState())
    refuseUndefined(state, source->getOperands());
  Values results =
      llvm::TypeSwitch<Operation *, Values>(source)
          .Case([&](CallOp op) { return eraseCall(state, op); })
          .Case([&](IfOp op) { return eraseIf(state, op); })
          .Case([&](DispatchOp op) { return eraseDispatch(state, op); })
          .Case([&](MapOp op) { return eraseMap(state, op); })
          .Case([&](ConstantOp op) { return eraseConstant(state, op); })
          .Case([&](DimOp op) { return eraseDim(state, op); })
          .Case([&](FrameOp op) { return eraseFrame(state, op); })
          .Case([&](RecordOp op) { return eraseRecord(state, op); })
          .Case([&](FieldOp op) { return eraseField(state, op); })
          .Case([&](BoxOp op) { return eraseBox(state, op); })
          .Case([&](UnboxOp op) { return eraseUnbox(state, op); })
          .Case([&](RepOp op) { return eraseRep(state, op); })
          .Case([&](ClosureOp op) { return eraseClosure(state, op); })
          .Case([&](CastOp op) { return eraseCast(state, op); })
          .Case([&](UndefinedOp op) { return eraseUndefined(state, op); })
          .Case([&](NaturalOp op) { return eraseNatural(state, op); })
          .Case([&](EinsumOp op) { return eraseEinsum(state, op); })
          .Case([&](FromTensorOp op) { return eraseFromTensor(state, op); })
          .Case([&](ToTensorOp op) { return eraseToTensor(state, op); })
          .Case([&](OutputOp op) { return eraseOutput(state, op); })
          .Case([&](ComputeOp op) { return eraseCompute(state, op); });
  state.values.setDirect(source->getResults(), results);
  state.builder.setLoc(outer);
}

Values erasure::eraseRegion(ErasureState &state, Region &region,
                            ValueRange arguments) {
  state.values.setDirect(region.getArguments(), arguments);
  for (Operation &op : region.front().without_terminator())
    eraseOp(state, &op);
  refuseUndefined(state, region.front().getTerminator()->getOperands());
  return state.values.getDirect(region.front().getTerminator()->getOperands());
}

Values erasure::eraseOnStored(ErasureState &state, Region &region,
                              ValueRange arguments) {
  return state.arrays.toStored(
      eraseRegion(state, region,
                  state.arrays.toDirect(arguments, region.getArgumentTypes())),
      region.front().getTerminator()->getOperandTypes());
}

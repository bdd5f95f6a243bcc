//===- Data.h - Ops that build and read data --------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_DATA_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_DATA_H

#include "ErasureState.h"
#include "remora/Dialect/Remora/IR/IterationOps.h"

namespace remora::erasure {

Values eraseConstant(ErasureState &state, ConstantOp op);
Values eraseDim(ErasureState &state, DimOp op);
Values eraseFrame(ErasureState &state, FrameOp op);
Values eraseRecord(ErasureState &state, RecordOp op);
Values eraseField(ErasureState &state, FieldOp op);
Values eraseBox(ErasureState &state, BoxOp op);
Values eraseUnbox(ErasureState &state, UnboxOp op);
Values eraseRep(ErasureState &state, RepOp op);
Values eraseClosure(ErasureState &state, ClosureOp op);
Values eraseCast(ErasureState &state, CastOp op);
Values eraseUndefined(ErasureState &state, UndefinedOp op);
Values eraseNatural(ErasureState &state, NaturalOp op);
/// The primitives that put an atom in an `Opaque` and take it out.
Values eraseSealing(ErasureState &state, ComputeOp op);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_DATA_H

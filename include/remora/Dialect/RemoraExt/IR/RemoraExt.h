//===- RemoraExt.h - What linalg cannot say ---------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORAEXT_IR_REMORAEXT_H
#define REMORA_DIALECT_REMORAEXT_IR_REMORAEXT_H

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/Dialect/LLVMIR/LLVMTypes.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

namespace remora::ext {

/// The trait of the ops that are calls of builtins in the linalg form.
template <typename Op>
class Builtin : public mlir::OpTrait::TraitBase<Op, Builtin> {};

} // namespace remora::ext

#include "remora/Dialect/RemoraExt/IR/Dialect.h.inc"

#define GET_OP_CLASSES
#include "remora/Dialect/RemoraExt/IR/Ops.h.inc"

namespace remora::ext {

/// The attributes by which the linalg form stands in for this dialect.
namespace marks {
inline constexpr llvm::StringLiteral builtin = "remora.builtin",
                                     loop = "remora.loop", item = "remora.item",
                                     mask = "remora.mask",
                                     position = "remora.position";
} // namespace marks

/// The op for the builtin `name`, with `details` as the linalg form spells
/// them. Null, after an error, if there is no such op or the types do not fit.
mlir::Operation *createBuiltin(mlir::OpBuilder &builder, mlir::Location loc,
                               llvm::StringRef name,
                               llvm::ArrayRef<mlir::NamedAttribute> details,
                               mlir::ValueRange operands,
                               mlir::TypeRange results);
/// The attributes of the function that stands for the builtin `op`.
mlir::DictionaryAttr describeBuiltin(mlir::Operation *op);

} // namespace remora::ext

#endif // REMORA_DIALECT_REMORAEXT_IR_REMORAEXT_H

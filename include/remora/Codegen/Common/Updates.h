//===- Updates.h - Which arrays are updated, and where ----------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_UPDATES_H
#define REMORA_CODEGEN_COMMON_UPDATES_H

#include "mlir/IR/BuiltinOps.h"
#include "remora/Codegen/Common/IndexAnalysis.h"
#include "llvm/ADT/MapVector.h"

namespace remora::nest {

/// Whether `use` only looks at an array's elements, or copies them.
bool onlyReads(mlir::OpOperand &use);
/// The last op of `block` that uses `value` or holds a use of it, or null.
mlir::Operation *findLastUser(mlir::Value value, mlir::Block *block);
/// Whether `use` is the only use of its value by the last op of `block` that
/// has any.
bool isLastUse(mlir::OpOperand &use, mlir::Block *block);

/// The successive versions of an array that one statement updates, when each is
/// dead by the time the next is made. They can all be the same memory.
struct Chain {
  /// The version that the statement is given, and the one that is its result.
  mlir::Value start, result;
  /// All but the first.
  Values versions;
  llvm::SmallVector<InsertOp> inserts;
};
/// The chain of an insert or a loop that `use` is the operand of.
std::optional<Chain> findChain(mlir::OpOperand &use);
/// The chain of a statement that has no other use for `array`. It may also be a
/// branch.
std::optional<Chain> findChain(mlir::Value array, mlir::Operation *statement);
/// The chain of the statement that gives `result`.
std::optional<Chain> findChainTo(mlir::Value result);
/// The chain of the last statement that uses `array` in its own block, if all
/// the others only read it.
std::optional<Chain> findNextChain(mlir::Value array);

/// Marks an `scf.for` whose steps each take and update only their own cells of
/// the arrays that it carries. If those are all chains, the steps may run at
/// once.
inline constexpr llvm::StringLiteral independentMark = "nest.independent";

/// Whether the op that makes the cell of `insert` comes just before it, and may
/// write straight into the part.
bool buildsInPlace(InsertOp insert);
/// Whether `maker` would overwrite an element of the array that it has yet to
/// read, if it made the cell of `insert` in its place.
bool overlaps(mlir::Operation *maker, InsertOp insert);
/// Whether `read`, of any version of the array, is known to miss the part.
bool isDisjoint(ReadOp read, InsertOp insert);
/// Whether `count` is known to be half of `whole` or more, for large sizes.
bool isMostOf(const Polynomial &count, const Polynomial &whole);
/// The extents that the op which makes `array` gives it, or none.
Values findExtents(mlir::Value array);
/// Reads an element, or gives zero if there is none: for a read that is made
/// ahead of the checks and branches that guard it.
mlir::Value readIfInRange(LoopBuilder &builder, mlir::Value array,
                          mlir::ValueRange indices, mlir::ValueRange extents);

/// On a function or a call: the parameters that it may give back as results.
inline constexpr llvm::StringLiteral returnsMark = "nest.returns";
/// Marks each function, and each call of it, with the parameters that it may
/// update. It takes over the caller's references to those. Also marks the calls
/// that may read input or write output.
void markCalls(mlir::ModuleOp module);
void removeCallMarks(mlir::Operation *op);
/// Whether `op` is in a loop, or in a marked function that a loop or a
/// recursion calls.
bool isRepeated(mlir::Operation *op);
/// Whether a marked function or call may update its parameter `number`.
bool updatesParameter(mlir::Operation *op, unsigned number);
/// Whether `op`, or an op in it, may read input or write output.
bool isOrdered(mlir::Operation *op);

/// The uses in `body` that hand an array on to an update, with that update: an
/// insert, a scatter or a marked call.
using UpdateFlow = llvm::MapVector<mlir::OpOperand *, mlir::Operation *>;
UpdateFlow findUpdateFlow(mlir::Region &body);

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_UPDATES_H

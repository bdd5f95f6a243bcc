//===- EarlyReads.h - Reads of an array that come too late ------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_EARLYREADS_H
#define REMORA_CODEGEN_COMMON_EARLYREADS_H

#include "remora/Codegen/Common/Updates.h"

namespace remora::nest {

/// A use of an array after, or during, a `statement` that updates it.
struct LateUse {
  mlir::OpOperand *use;
  mlir::Operation *statement;

  /// The op in the statement's block that is, or holds, the user.
  mlir::Operation *getHolder() const {
    return statement->getBlock()->findAncestorOpInBlock(*use->getOwner());
  }
};

/// The uses that keep `update` from taking over its array. `repeater` is set to
/// a loop that needs the array again.
llvm::SmallVector<LateUse> findLateUses(mlir::OpOperand &update,
                                        mlir::Operation *&repeater);
/// The uses of arrays in `flow`, in the order of the program.
llvm::SmallVector<mlir::OpOperand *> listInOrder(mlir::Region &body,
                                                 const UpdateFlow &flow);

/// A copy, made before `statement`, of the elements that `read` can take.
class Snapshot {
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

public:
  Snapshot(ReadOp read, mlir::Operation *statement);

  bool isAtom() const { return count(Axis::Fixed) == axes.size(); }
  bool hasWholeAxis() const { return count(Axis::Whole) != 0; }
  /// Whether it is less than the array, whose extents can be had in time.
  bool isPossible();
  Polynomial countElements(IndexAnalysis &analysis);
  /// Makes the copy, and replaces the read by one of that.
  void make();

private:
  /// An index is known before the statement, or follows from that of one loop,
  /// or else may be anywhere on its axis.
  struct Axis {
    enum Kind { Fixed, Follows, Whole } kind;
    CountedLoop loop;
    /// The loop's first index, and whether it is no longer than the axis.
    Value lower = {}, fits = {};
  };

  size_t count(Axis::Kind kind) const;
  bool findLoops(Value value, Values &loops);
  bool isInvariant(Value value);
  Axis follow(CountedLoop loop);
  Values getIndices(LoopBuilder &builder, ValueRange inner,
                    const mlir::IRMapping &invariants);
  /// Computes `value` before the statement, in a way that cannot fail.
  Value speculate(LoopBuilder &builder, Value value, mlir::IRMapping &mapping);
  Values speculateAll(LoopBuilder &builder, ValueRange values,
                      mlir::IRMapping &mapping);

  ReadOp read;
  mlir::Operation *statement;
  llvm::SmallVector<Axis> axes;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_EARLYREADS_H

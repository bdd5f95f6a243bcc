//===- Bufferizer.h - From the array form to the buffer form ----*- C++ -*-===//
//
// A block owns a reference to each array and handle that it defines, and gives
// it up after the last op that uses it. A loop or a terminator takes
// references: the block's own if it has no further use for it, else a new one.
// So does a call, for the parameters that it may update. A branch inherits the
// references that nothing after it uses.
//
// The versions in a chain of updates are one buffer, which is made writable
// where the chain starts. Nothing inside the chain counts or tests references.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_COMMON_BUFFERIZER_H
#define REMORA_CODEGEN_COMMON_BUFFERIZER_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Codegen/Common/Updates.h"

namespace remora::nest {

class Bufferizer {
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

public:
  explicit Bufferizer(mlir::func::FuncOp function)
      : builder(function),
        pointer(builder.getType<mlir::LLVM::LLVMPointerType>()) {}
  /// Builds the new function, before the old.
  void run(mlir::func::FuncOp function);

private:
  /// Where an array's elements are. `object` is null if nothing counts
  /// references to them.
  struct Buffer {
    Value object, data, offset;
    /// For each axis; empty if the elements are in row-major order.
    Values strides = {};
  };

  // Bufferize.cpp
  Value get(Value value) const;
  Values getAll(ValueRange values) const;
  llvm::SmallVector<mlir::Type> convertTypes(mlir::TypeRange types) const;
  /// Gives `value` its copy: a scalar, or an object that the block now owns.
  void define(Value value, Value copy, bool isOwned = true);
  void defineAll(ValueRange values, ValueRange copies, bool isOwned = true);
  /// The copy of the value in `use`, with a reference for its user to keep.
  Value take(mlir::OpOperand &use);
  Values takeAll(llvm::MutableArrayRef<mlir::OpOperand> uses);
  Value retain(Value object);
  void release(Value value);
  /// Copies the ops of `block`, and gives what `finish` makes of its
  /// terminator. The block takes over the references to `inherited`.
  Values copyBlock(mlir::Block &block, llvm::function_ref<Values()> finish,
                   ValueRange inherited = {});
  /// The same, for a region that owns its arguments and gives up its results.
  Values copyRegion(mlir::Region &region, ValueRange arguments);
  void copyRegionTo(mlir::Region &region, mlir::Region &copy);
  void copyOp(mlir::Operation &op);
  void copyGeneric(mlir::Operation &op);

  // BufferizeControl.cpp
  /// Those of `values` that control flow carries: all that are in no chain.
  Values dropChained(ValueRange values) const;
  /// Takes the `uses` that are handed on to those of `targets`.
  Values takeFor(llvm::MutableArrayRef<mlir::OpOperand> uses,
                 ValueRange targets);
  void copyIf(mlir::scf::IfOp branch);
  void copyFor(mlir::scf::ForOp loop);
  void copyWhile(mlir::scf::WhileOp loop);
  void copyCall(mlir::func::CallOp call);

  // BufferizeUpdates.cpp
  /// Gives a buffer to each chain that starts at `statement`.
  void startChains(mlir::Operation *statement);
  /// Whether `chain` can simply go on in the buffer that it starts from.
  bool canOverwrite(const Chain &chain) const;
  Buffer getPartPlace(InsertOp insert);
  /// Copies the op that makes the cell of `insert`, which fills the part.
  void buildInPlace(InsertOp insert);
  void copyInsert(InsertOp insert);

  // BufferizeArrays.cpp
  Value allocateObject(Value count, mlir::Type element, Value handles = {});
  Value getData(Value object) {
    return builder.load(pointer, object, builder.constant(0));
  }
  /// Gives the array `value` its place: the one chosen for it, or new memory.
  Buffer place(Value value, ValueRange extents);
  void chooseCellPlace(Value cell, mlir::Operation *user, const Buffer &where);
  /// The place of the cell at the leading `indices` of an array of `extents`.
  Buffer getCellPlace(const Buffer &array, ValueRange indices,
                      ValueRange extents);
  void storeCell(Value cell, const Buffer &where, ValueRange extents,
                 bool replaces = false);
  void defineBorrowed(Value value, Value data, Value count);
  struct PlacedResults {
    llvm::SmallVector<Buffer> arrays;
    llvm::SmallVector<Values> cellExtents;
  };
  /// Places each result of an op that makes a cell at each index of `frame`.
  template <typename Op>
  PlacedResults placeResults(Op op, ValueRange frame);
  void copyBuild(BuildOp build);
  void copyContract(ContractOp contract);
  /// Copies `body`, which yields the cell at `indices` of each result.
  void storeCells(mlir::Block &body, const PlacedResults &results,
                  ValueRange indices, ValueRange frame);
  void copyStack(StackOp stack);
  void copyRead(ReadOp read);
  void copyScan(ScanOp scan);
  void copyFilter(FilterOp filter);
  void copyPack(ext::PackOp pack);
  void copyUnpack(ext::UnpackOp unpack);
  void copyInput(InputOp input);
  void copyOutput(OutputOp output);

  LoopBuilder builder;
  mlir::Type pointer;
  /// An entry's `RemoraRtInput`s.
  Value inputs;
  mlir::IRMapping scalars;
  llvm::DenseMap<Value, Buffer> buffers;
  /// Cells that are built where the enclosing array keeps them.
  llvm::DenseMap<Value, Buffer> chosenPlaces;
  /// The block that must give up a value's reference, or scratch memory.
  llvm::DenseMap<Value, mlir::Block *> owners;
  /// Arrays whose memory nothing else referred to when they were made.
  llvm::DenseSet<Value> unshared;
  /// The versions in the chains that have started.
  llvm::DenseSet<Value> chained;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_BUFFERIZER_H

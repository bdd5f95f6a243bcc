//===- SplitFunctions.cpp - Long blocks as several functions --------------===//
//
// LLVM's analyses and its register allocator take time that grows faster than
// the length of a function.
//
//===----------------------------------------------------------------------===//

#include "Passes.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

static constexpr int64_t mostOpsInBlock = 2000, opsPerPiece = 400;

static bool isCopiedFreely(Operation *op) {
  return isa_and_present<arith::ConstantOp, GlobalOp, LLVM::ZeroOp>(op);
}

/// The ops that `op` adds to its function. A task is a function of its own.
static int64_t countOwnOps(Operation *op) {
  constexpr int64_t opsPerCall = 8;
  if (isa<TasksOp, RuntimeOp, ScratchOp>(op))
    return opsPerCall;
  int64_t count = !isCopiedFreely(op);
  for (Region &region : op->getRegions())
    for (Operation &inner : region.getOps())
      count += countOwnOps(&inner);
  return count;
}

namespace {

/// Makes a single task of each piece of a block. Values go from piece to piece
/// through memory, so that no function has many of them.
class BlockSplitter {
public:
  explicit BlockSplitter(Block &block) : block(block) {}

  void run() {
    int64_t size = opsPerPiece;
    TasksOp piece;
    for (Operation &op :
         llvm::make_early_inc_range(block.without_terminator())) {
      if (isCopiedFreely(&op)) {
        if (!pieces.empty())
          op.moveBefore(pieces.front());
        continue;
      }
      if (size >= opsPerPiece) {
        LoopBuilder builder(&op);
        piece = builder.tasks(builder.constant(1), [](Value) {});
        pieces.push_back(piece);
        size = 0;
      }
      size += countOwnOps(&op);
      op.moveBefore(piece.getBody().front().getTerminator());
    }
    LoopBuilder builder(pieces.front());
    Value unknownSize = builder.constant(0);
    frame = builder.allocate(unknownSize, builder.getI64Type());
    for (TasksOp own : pieces)
      passOnValues(own);
    builder.setInsertionPoint(frame);
    frame.getCountMutable().set(builder.constant(words));
    builder.setInsertionPoint(block.getTerminator());
    builder.release(frame.getBuffer());
  }

private:
  void passOnValues(TasksOp piece) {
    auto leaves = [&](Operation *user) { return !piece->isAncestor(user); };
    for (ScratchOp scratch :
         llvm::to_vector(piece.getBody().getOps<ScratchOp>()))
      if (llvm::any_of(scratch->getUsers(), leaves))
        moveToHeap(scratch);
    for (Operation &op : piece.getBody().getOps())
      for (Value result : op.getResults())
        if (llvm::any_of(result.getUsers(), leaves))
          passOn(result, piece);
  }

  void passOn(Value value, TasksOp piece) {
    Type type = value.getType();
    auto lanes = dyn_cast<VectorType>(type);
    int64_t size = getElementSize(getElementTypeOrSelf(type)),
            offset = words * 8 / size;
    words += llvm::divideCeil(size * (lanes ? lanes.getNumElements() : 1), 8);
    DenseMap<Operation *, Value> copies;
    for (OpOperand &use : llvm::make_early_inc_range(value.getUses())) {
      Operation *user = use.getOwner(),
                *holder = block.findAncestorOpInBlock(*user);
      if (holder == piece)
        continue;
      Value &copy = copies[holder];
      if (!copy) {
        LoopBuilder builder(
            holder == user ? user : &holder->getRegion(0).front().front());
        copy = builder.load(type, frame, builder.constant(offset));
      }
      use.set(copy);
    }
    LoopBuilder builder(value.getDefiningOp()->getNextNode());
    builder.store(value, frame, builder.constant(offset));
  }

  Block &block;
  SmallVector<TasksOp> pieces;
  ScratchOp frame;
  int64_t words = 0;
};

} // namespace

/// Whether `region` is in the lanes of a loop around it. Such code is too hot
/// to cut up, and a task captures no vector.
static bool runsInLanes(Region &region) {
  auto isVector = [](Value value) {
    return isa<VectorType>(value.getType()) &&
           !isCopiedFreely(value.getDefiningOp());
  };
  auto loop = dyn_cast<scf::ForOp>(region.getParentOp());
  return (loop && loop.getConstantStep() && !loop.getConstantStep()->isOne() &&
          llvm::any_of(region.getOps(),
                       [&](Operation &op) {
                         return llvm::any_of(op.getResults(), isVector);
                       })) ||
         llvm::any_of(region.getArguments(), isVector) ||
         holdsOp(region, [&](Operation *op) {
           return llvm::any_of(op->getOperands(), [&](Value operand) {
             return isVector(operand) &&
                    !region.isAncestor(operand.getParentRegion());
           });
         });
}

static void splitRegion(Region &region) {
  int64_t size = 0;
  for (Operation &op : region.getOps()) {
    llvm::for_each(op.getRegions(), splitRegion);
    size += countOwnOps(&op);
  }
  if (size > mostOpsInBlock && !runsInLanes(region))
    BlockSplitter(region.front()).run();
}

void splitLongBlocks(ModuleOp module) {
  // More frames would leave a recursion less of the stack.
  for (func::FuncOp function : module.getOps<func::FuncOp>())
    if (!function->hasAttr(recursiveMark))
      splitRegion(function.getBody());
}

} // namespace remora::nest

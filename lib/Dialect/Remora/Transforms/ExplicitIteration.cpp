//===- ExplicitIteration.cpp - Lifting becomes map and rep ----------------===//

#include "remora/Dialect/Remora/IR/Forms.h"
#include "remora/Dialect/Remora/IR/IterationOps.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"

namespace remora {
#define GEN_PASS_DEF_EXPLICITITERATIONPASS
#include "remora/Dialect/Remora/Transforms/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;

static ArrayType dropFrame(Value array, size_t frameSize) {
  ArrayType type = getArrayType(array);
  return ArrayType::get(type.getAtom(), type.getShape().dropFront(frameSize));
}

/// Wraps `op` in one map for each distinct frame among its operands, shortest
/// outermost, so that no cell has to be replicated. `frameSizes` counts the
/// letters of each operand's frame.
static void wrapInMaps(Operation *op, MutableArrayRef<size_t> frameSizes) {
  while (true) {
    SmallVector<OpOperand *> mapped;
    size_t size = SIZE_MAX;
    for (auto [operand, own] : llvm::zip(op->getOpOperands(), frameSizes)) {
      if (own == 0)
        continue;
      mapped.push_back(&operand);
      size = std::min(size, own);
    }
    if (mapped.empty())
      return;

    OpBuilder builder(op);
    Value result = op->getResult(0);
    Shape frame = getArrayType(result).getShape().takeFront(size);
    auto map = MapOp::create(
        builder, op->getLoc(), result.getType(),
        ShapeAttr::get(op->getContext(), frame),
        llvm::map_to_vector(mapped, [](OpOperand *use) { return use->get(); }));
    result.replaceAllUsesWith(map.getResult(0));
    Block *body = builder.createBlock(&map.getBody());
    for (OpOperand *operand : mapped) {
      operand->set(
          body->addArgument(dropFrame(operand->get(), size), op->getLoc()));
      frameSizes[operand->getOperandNumber()] -= size;
    }
    result.setType(dropFrame(result, size));
    op->moveBefore(YieldOp::create(builder, op->getLoc(), result));
  }
}

static bool isOnBaseScalars(FnType function) {
  auto isBaseScalar = [](ArrayType cell) {
    return cell.isScalar() && asBaseAtom(cell.getAtom());
  };
  return isBaseScalar(function.getResult()) &&
         llvm::all_of(function.getParameters(), isBaseScalar);
}

static void iterateApplication(ApplyOp op) {
  ArrayType functions = getArrayType(op.getFunction());
  Application application =
      *inferApplication(functions, op.getArguments().getTypes());
  const Shape &principal = application.principalFrame;
  // Replicating a base scalar costs only an indexing map, and leaves one loop
  // nest over the principal frame.
  if (isOnBaseScalars(cast<FnType>(functions.getAtom()))) {
    OpBuilder builder(op);
    for (auto [argument, frame] : llvm::zip(
             op.getArgumentsMutable(), llvm::drop_begin(application.frames))) {
      if (frame.empty() || frame == principal)
        continue;
      argument.set(RepOp::create(builder, op.getLoc(), argument.get(), frame,
                                 principal.dropFront(frame.size())));
      frame = principal;
    }
  }
  auto frameSizes = llvm::map_to_vector(
      application.frames, [](const Shape &frame) { return frame.size(); });
  wrapInMaps(op, frameSizes);
}

namespace {
struct ExplicitIteration
    : remora::impl::ExplicitIterationPassBase<ExplicitIteration> {
  void runOnOperation() override {
    if (failed(requireForm(getOperation(), Form::Explicit)) ||
        failed(finitize(getOperation())))
      return signalPassFailure();
    getOperation().walk([](Operation *op) {
      if (auto apply = dyn_cast<ApplyOp>(op)) {
        iterateApplication(apply);
      } else if (isa<TypeAppOp, IndexAppOp, UnboxOp>(op)) {
        size_t frameSize = getArrayType(op->getOperand(0)).getShape().size();
        wrapInMaps(op, frameSize);
      }
    });
  }
};
} // namespace

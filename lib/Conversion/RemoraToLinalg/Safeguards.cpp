//===- Safeguards.cpp - Forms that MLIR's simplifications leave right -----===//
//
// Two of upstream's rewrites assume more than holds of Remora's programs.
//
//===----------------------------------------------------------------------===//

#include "Conversion.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

void conversion::distinguishNestedIndices(ModuleOp module) {
  module.walk([](linalg::IndexOp index) {
    int64_t depth = 0;
    for (Operation *op = index->getParentOp();
         (op = op->getParentOfType<linalg::LinalgOp>());)
      ++depth;
    if (depth)
      index->setAttr("remora.depth", Builder(index).getI64IntegerAttr(depth));
  });
}

bool conversion::carriesBox(Operation *op) {
  // Of a program's values, only the sizes of a box have this type.
  return isa<scf::ForOp>(op) &&
         llvm::any_of(op->getResultTypes(), llvm::IsaPred<IndexType>) &&
         llvm::any_of(op->getResultTypes(), llvm::IsaPred<TensorType>);
}

void conversion::convertToWhile(Operation *op) {
  auto loop = cast<scf::ForOp>(op);
  Values initial = {loop.getLowerBound()};
  llvm::append_range(initial, loop.getInitArgs());
  auto test = [&](OpBuilder &builder, Location loc, ValueRange state) {
    scf::ConditionOp::create(
        builder, loc,
        arith::CmpIOp::create(builder, loc, arith::CmpIPredicate::slt, state[0],
                              loop.getUpperBound()),
        state);
  };
  auto step = [&](OpBuilder &nested, Location loc, ValueRange state) {
    LocBuilder builder(loc, nested);
    Values next = {arith::AddIOp::create(builder, state[0], loop.getStep())};
    next.append(inlineBody(builder, loop.getRegion(), state));
    scf::YieldOp::create(builder, next);
  };
  replaceWith(op, [&](LocBuilder &builder) -> Values {
    return scf::WhileOp::create(builder, ValueRange(initial).getTypes(),
                                initial, test, step)
        .getResults()
        .drop_front();
  });
}

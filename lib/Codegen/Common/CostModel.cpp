//===- CostModel.cpp - What things are taken to cost ----------------------===//

#include "remora/Codegen/Common/CostModel.h"

#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/Interfaces/CallInterfaces.h"

using namespace mlir;

namespace remora::nest::cost {

static bool isFree(Operation *op) {
  return op->hasTrait<OpTrait::ConstantLike>() ||
         op->hasTrait<OpTrait::IsTerminator>();
}

int64_t countOps(Operation *op) {
  int64_t count = 0;
  op->walk([&](Operation *inner) { count += !isFree(inner); });
  return count;
}

int64_t countInstructions(Operation &op) {
  constexpr int64_t division = 8, mathFunction = 25, call = 100;
  if (isFree(&op))
    return 0;
  if (isa<math::ExpOp, math::LogOp, math::SinOp, math::CosOp, math::TanOp,
          math::TanhOp, math::ErfOp, math::Atan2Op, math::PowFOp, math::AsinOp,
          math::AcosOp, math::AtanOp, math::SinhOp, math::CoshOp, math::AsinhOp,
          math::AcoshOp, math::AtanhOp, math::Exp2Op, math::ExpM1Op,
          math::Log2Op, math::Log10Op, math::Log1pOp, math::CbrtOp,
          math::ErfcOp>(op))
    return mathFunction;
  if (isa<arith::DivFOp, math::SqrtOp, arith::DivSIOp, arith::DivUIOp,
          arith::RemSIOp, arith::RemUIOp>(op))
    return division;
  if (isa<RuntimeOp, CallOpInterface>(op))
    return call;
  // A product and a sum count the same whether or not they fused.
  return isa<math::FmaOp>(op) ? 2 : 1;
}

std::optional<int64_t> findCap(Value length) {
  Operation *op = length.getDefiningOp();
  return getConstantIntValue(isa_and_present<arith::MinSIOp, arith::MinUIOp>(op)
                                 ? op->getOperand(1)
                                 : length);
}

int64_t estimateTrips(Operation *op, int64_t guess) {
  auto loop = dyn_cast<CountedLoop>(op);
  if (!loop)
    return isLoop(op) ? guess : 1;
  std::optional<int64_t> length = getConstantLength(loop);
  if (std::optional<int64_t> cap = findCap(loop.getUpper());
      !length && cap && startsAtZero(loop))
    length = std::min(*cap, guess);
  return length ? std::clamp<int64_t>(*length, 1, INT32_MAX) : guess;
}

/// Whether `op` makes an array within a cell that is not simply that cell.
static bool makesTemporary(Operation *op) {
  return isa<BuildOp>(op->getParentOp()) &&
         llvm::any_of(op->getResults(), [](Value result) {
           return getRank(result.getType()) &&
                  !llvm::all_of(result.getUsers(),
                                llvm::IsaPred<YieldOp, StackOp>);
         });
}

int64_t weigh(Operation *op) {
  if (isa<BuildOp, scf::IfOp, StackOp>(op)) {
    bool choosesArray =
        isa<scf::IfOp>(op) && llvm::any_of(op->getResultTypes(), getRank);
    if (choosesArray || makesTemporary(op))
      return heavy;
    int64_t total = 0;
    for (Region &region : op->getRegions())
      for (Operation &inner : region.getOps())
        if ((total += weigh(&inner)) >= heavy)
          return heavy;
    return total;
  }
  if (isFree(op) || isa<TableOp>(op))
    return 0;
  if (isa<ReadOp, math::AbsFOp, math::AbsIOp, math::FmaOp>(op))
    return countInstructions(*op);
  if (isa<arith::DivFOp, arith::RemFOp>(op) ||
      isa<math::MathDialect>(op->getDialect()))
    return viewWeight + 1;
  if (!isa<arith::ArithDialect>(op->getDialect()))
    return heavy;
  bool mayBeIndex = op->getOperands().back().getType().isInteger(64);
  return mayBeIndex ? 0 : 1;
}

int64_t weighBody(BuildOp build, Operation *except) {
  int64_t total = 0;
  for (Operation &op : build.getBody().front())
    if (&op != except && (total += weigh(&op)) >= heavy)
      break;
  return total;
}

Value getScanBlock(LoopBuilder &builder, Value length) {
  constexpr int64_t mostBlocks = 4096;
  Value wholeVectors = builder.mul(
      builder.div(length, builder.constant(mostBlocks * mostLanes)), mostLanes);
  return builder.max(wholeVectors, builder.constant(shortestScanBlock));
}

SweepSizes chooseSweep(const Machine &machine) {
  // A block of 8-byte atoms takes half of the cache, and a strip's 4-byte
  // totals all of it.
  return {machine.cacheBytes / 16, machine.cacheBytes / 4};
}

ContractionTiles chooseTiles(const Machine &machine, int64_t totalBits,
                             int64_t columns) {
  constexpr int64_t mostLanesOfTotals = 32, mostKernelRows = 12;
  int64_t lanes = std::min(machine.vectorBits / totalBits, mostLanesOfTotals);
  // Three quarters of the registers hold totals, and an eighth a step of a
  // panel.
  int64_t totals = machine.registers * 3 / 4;
  int64_t vectors = std::min<int64_t>(
      llvm::bit_ceil(uint64_t(llvm::divideCeil(columns, lanes))),
      machine.registers / 8);
  // A block of a panel is at most twice the first cache. A task's columns take
  // two pages of each row, and what is packed for a few rows stays in the
  // second cache.
  constexpr int64_t taskRowBits = 8 << 13;
  return {std::min(totals / vectors, mostKernelRows),
          vectors * lanes,
          lanes,
          std::min(machine.cacheBytes / Machine::cacheLineBytes,
                   2 * machine.cacheBytes * 8 / (vectors * lanes * totalBits)),
          taskRowBits / std::max<int64_t>(totalBits, 32),
          8 * machine.cacheBytes * 8 / totalBits};
}

int64_t chooseUnrolling(const Machine &machine, const LoopProfile &loop) {
  constexpr int64_t longBody = 200, longChain = 24, lightLoop = 16;
  if (loop.kind == LoopProfile::Kind::Ordered || loop.instructions > longBody)
    return 1;
  if (loop.kind == LoopProfile::Kind::Count)
    return 2;
  // Straight code is a chain too, if it is long.
  if (loop.carriedVectors == 0)
    return loop.instructions >= longChain && !loop.hasNarrowAtoms ? 4 : 1;

  // A light chain waits on little but its own latency.
  bool isLight = loop.kind == LoopProfile::Kind::Map &&
                 loop.carriedVectors == 1 && loop.innerInstructions < lightLoop;
  int64_t most = isLight ? 8 : 4;
  // More lanes would wait longer for the slowest, or need more memory.
  if (loop.hasDivergentWhile || loop.hasScratch)
    most = 2;
  int64_t registersPerVector = loop.hasDivergentWhile || isLight ? 2 : 3;
  uint64_t fitting =
      machine.registers / (registersPerVector * loop.carriedVectors);
  return std::clamp<int64_t>(llvm::bit_floor(fitting), 1, most);
}

} // namespace remora::nest::cost

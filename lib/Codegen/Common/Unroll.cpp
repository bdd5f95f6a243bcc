//===- Unroll.cpp - Short loops as straight code --------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

/// The indices of `loop`, if they are known and at most `most`.
static Verdict<SmallVector<int64_t>> listIndices(CountedLoop loop,
                                                 int64_t most) {
  std::optional<int64_t> length = getConstantLength(loop);
  if (!length)
    return Refusal{"its length is not known"};
  if (*length > most)
    return Refusal{"it is too long"};
  if (*length > 1 && *length * cost::countOps(loop) > cost::mostUnrolledOps)
    return Refusal{"its body is too large"};
  int64_t first = loop.getLower() ? *getConstantIntValue(loop.getLower()) : 0;
  return llvm::to_vector_of<int64_t>(llvm::seq(first, first + *length));
}

static bool isInRegisters(Value cell) {
  return !getRank(cell.getType()) || cell.getDefiningOp<StackOp>();
}

static LogicalResult unrollBuild(BuildOp build, PatternRewriter &rewriter) {
  auto indices = listIndices(build, cost::mostUnrolledCells);
  if (!indices)
    return rewriter.notifyMatchFailure(build, indices.getRefusal().reason);
  if (indices->empty())
    return rewriter.notifyMatchFailure(build, "it has no cells");
  if (!llvm::all_of(build.getCells(), isInRegisters))
    return rewriter.notifyMatchFailure(build, "its cells are large");

  LoopBuilder builder(build);
  SmallVector<Values> cells(build.getNumResults());
  for (int64_t index : *indices)
    for (auto [list, cell] : llvm::zip(
             cells, builder.apply(build.getBody(), builder.constant(index))))
      list.push_back(cell);
  Values stacks;
  for (auto [result, list] : llvm::enumerate(cells))
    stacks.push_back(builder.stack(list, build.getExtentsOfCell(result)));
  rewriter.replaceOp(build, stacks);
  return success();
}

static LogicalResult unrollReduce(ReduceOp reduce, PatternRewriter &rewriter) {
  auto indices = listIndices(reduce, cost::mostUnrolledSteps);
  if (!indices)
    return rewriter.notifyMatchFailure(reduce, indices.getRefusal().reason);

  LoopBuilder builder(reduce);
  Values totals(reduce.getInits());
  for (int64_t index : *indices) {
    Values item = builder.apply(reduce.getItem(), builder.constant(index));
    totals = llvm::map_to_vector(
        builder.combine(reduce.getCombine(), totals, item), settleSum);
  }
  rewriter.replaceOp(reduce, totals);
  return success();
}

/// Inserts the steps of `loop` at `indices` before it, and gives its results.
static Values copySteps(scf::ForOp loop, ArrayRef<int64_t> indices) {
  LoopBuilder builder(loop);
  Values state(loop.getInitArgs());
  for (int64_t index : indices)
    state = builder.apply(
        loop.getRegion(),
        concatenate(builder.constant(loop.getStep().getType(), index), state));
  return state;
}

static LogicalResult unrollFor(scf::ForOp loop, PatternRewriter &rewriter) {
  if (!llvm::all_of(loop.getInitArgs(), isInRegisters))
    return rewriter.notifyMatchFailure(loop, "it carries an array");
  if (!isOneInteger(loop.getStep()))
    return rewriter.notifyMatchFailure(loop, "its step is not 1");
  auto indices = listIndices(cast<CountedLoop>(*loop), cost::mostUnrolledSteps);
  if (!indices)
    return rewriter.notifyMatchFailure(loop, indices.getRefusal().reason);
  rewriter.replaceOp(loop, copySteps(loop, *indices));
  return success();
}

/// The stacks of `element` at each index of `extents`, after those in `outer`.
static Value stackElements(LoopBuilder &builder, ValueRange extents,
                           ValueRange outer,
                           function_ref<Value(ValueRange)> element) {
  if (extents.empty())
    return element(outer);
  Values cells;
  for (int64_t index : llvm::seq(*getConstantIntValue(extents[0])))
    cells.push_back(stackElements(builder, extents.drop_front(),
                                  concatenate(outer, builder.constant(index)),
                                  element));
  return builder.stack(cells, extents.drop_front());
}

/// An update of a few scalars leaves them scalars.
static LogicalResult unrollInsert(InsertOp insert, PatternRewriter &rewriter) {
  if (!isInRegisters(insert.getArray()))
    return failure();
  auto isConstant = [](Value value) { return getConstantIntValue(value); };
  bool isKnown = llvm::all_of(insert.getIndices(), isConstant) &&
                 llvm::all_of(insert.getSizes(), isConstant);
  int64_t room = isKnown ? cost::mostElementsAsScalars
                         : cost::mostElementsUpdatedAsScalars;
  for (Value extent : insert.getExtents()) {
    int64_t length = getConstantIntValue(extent).value_or(0);
    room = length > 0 ? room / length : 0;
  }
  if (room == 0)
    return rewriter.notifyMatchFailure(insert, "it has too many elements");

  LoopBuilder builder(insert);
  Part part = insert.getPart();
  auto getElement = [&](ValueRange indices) {
    return builder.chooseByPart(
        part, indices,
        [&](ValueRange inner) {
          return builder.read(insert.getCell(), inner, getSizes(part));
        },
        [&] {
          return builder.read(insert.getArray(), indices, insert.getExtents());
        });
  };
  rewriter.replaceOp(
      insert, stackElements(builder, insert.getExtents(), {}, getElement));
  return success();
}

namespace {
/// An array that is stacks of scalars all the way down.
struct Scalars {
  SmallVector<int64_t> shape;
  Values elements;
};
} // namespace

static std::optional<Scalars> findScalars(Value array) {
  Scalars found{{}, {array}};
  for (unsigned axis = 0; axis < getRank(array.getType()); ++axis) {
    Values cells;
    for (Value cell : found.elements) {
      auto stack = cell.getDefiningOp<StackOp>();
      if (!stack)
        return std::nullopt;
      llvm::append_range(cells, stack.getCells());
    }
    if (cells.empty() || int64_t(cells.size()) > cost::mostElementsAsScalars)
      return std::nullopt;
    found.shape.push_back(cells.size() / found.elements.size());
    found.elements = std::move(cells);
  }
  return found;
}

/// A choice between two arrays of a few scalars is a choice of each scalar.
static LogicalResult unrollChoice(scf::IfOp choice, PatternRewriter &rewriter) {
  for (OpResult result : choice.getResults()) {
    if (!getRank(result.getType()) || result.use_empty())
      continue;
    unsigned number = result.getResultNumber();
    auto first = findScalars(getYielded(choice.getThenRegion())[number]),
         second = findScalars(getYielded(choice.getElseRegion())[number]);
    if (!first || !second || first->shape != second->shape)
      continue;

    // The array stays as a result, for the canonicaliser to drop.
    LoopBuilder builder(choice.getLoc(), rewriter);
    Values all = concatenate(choice.getResults(), first->elements);
    auto wider = scf::IfOp::create(builder, TypeRange(ValueRange(all)),
                                   choice.getCondition(),
                                   /*addThenBlock=*/false,
                                   /*addElseBlock=*/false);
    choice.thenYield().getResultsMutable().append(first->elements);
    choice.elseYield().getResultsMutable().append(second->elements);
    wider.getThenRegion().takeBody(choice.getThenRegion());
    wider.getElseRegion().takeBody(choice.getElseRegion());
    unsigned next = choice.getNumResults();
    Values results(wider.getResults().take_front(next));
    results[number] =
        stackElements(builder,
                      llvm::map_to_vector(first->shape,
                                          [&](int64_t extent) {
                                            return builder.constant(extent);
                                          }),
                      {}, [&](ValueRange) { return wider.getResult(next++); });
    rewriter.replaceOp(choice, results);
    return success();
  }
  return failure();
}

bool expandShortScatters(Region &body, StepLog &log) {
  bool changed = false;
  for (ScatterOp scatter : collect<ScatterOp>(body)) {
    auto indices = listIndices(scatter, cost::mostUnrolledCells);
    if (!log.admits("updates", scatter, indices))
      continue;
    scf::ForOp loop = lowerScatter(scatter);
    loop.replaceAllUsesWith(copySteps(loop, *indices));
    loop.erase();
    changed = true;
  }
  return changed;
}

static bool unrollOnce(Region &body, StepLog &log) {
  RewritePatternSet patterns(body.getContext());
  patterns.add(unrollBuild).add(unrollReduce).add(unrollFor).add(unrollInsert);
  patterns.add(unrollChoice);
  return log.applyPatterns("unroll", body, std::move(patterns));
}

/// Whether an update or a loop is next to take an array that is in registers.
static bool awaitsUnrolling(Operation *op) {
  return isa<StackOp>(op) &&
         llvm::any_of(op->getUsers(),
                      llvm::IsaPred<InsertOp, scf::ForOp, scf::YieldOp>);
}

bool unrollShortLoops(Region &body, StepLog &log) {
  constexpr int longestChain = 64;
  if (!unrollOnce(body, log))
    return false;
  // Each link of a chain of loops is in registers only once the one before has
  // been unrolled and folded, which would use up the rounds of fusion.
  for (int link = 0; link < longestChain && holdsOp(body, awaitsUnrolling);
       ++link) {
    RewritePatternSet folds(body.getContext());
    ReadOp::getCanonicalizationPatterns(folds, body.getContext());
    scf::IfOp::getCanonicalizationPatterns(folds, body.getContext());
    (void)applyPatternsGreedily(
        body, std::move(folds),
        GreedyRewriteConfig()
            .setUseTopDownTraversal()
            .setRegionSimplificationLevel(GreedySimplifyRegionLevel::Disabled));
    if (!unrollOnce(body, log))
      break;
  }
  return true;
}

} // namespace remora::nest

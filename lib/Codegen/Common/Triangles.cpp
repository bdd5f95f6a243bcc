//===- Triangles.cpp - Products that a loop makes row by row --------------===//
//
// A loop that multiplies one row at a time by a matrix reads that matrix in
// every step. A block of steps is a contraction, even if each row has one more
// or one fewer of the columns or of the terms, as in a triangular product.
//
//===----------------------------------------------------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

namespace {

/// The columns or the terms of a row.
struct Side {
  Value index, length;
  /// What each row adds to the length: -1, 0 or 1.
  int64_t growth = 0;
  /// Whether the range starts one later in each row, and so keeps its end.
  bool isShifted = false;
};

struct Triangle {
  ReduceOp reduce;
  Side columns, terms;
  SmallVector<ReadOp> reads;
};

class TriangleMatcher {
public:
  explicit TriangleMatcher(scf::ForOp loop)
      : loop(loop), row(analysis.get(loop.getInductionVar())) {}

  Verdict<Triangle> match(BuildOp map) {
    auto reductions = map.getBody().getOps<ReduceOp>();
    if (!llvm::hasSingleElement(reductions))
      return Refusal{"its elements are not one reduction each"};
    ReduceOp reduce = *reductions.begin();
    if (reduce.getNumResults() != 1 || !startsAtZero(reduce) ||
        !findKnownOperator(reduce.getCombine(), 0) ||
        isDefinedIn(reduce.getInits()[0], loop) ||
        std::min(cost::estimateTrips(map), cost::estimateTrips(reduce)) <
            cost::leastContractionExtent)
      return Refusal{"its reduction is short, or not one op on one number"};
    std::optional<Side> columns = describe(map), terms = describe(reduce);
    if (!columns || !terms)
      return Refusal{"its rows do not make a rectangle or a triangle"};
    SmallVector<ReadOp> reads;
    if (!findReads(getYielded(reduce.getItem())[0], reads))
      return Refusal{"its item needs more than arrays that do not change"};
    for (bool shiftsColumns : {false, true})
      for (bool shiftsTerms : {false, true}) {
        columns->isShifted = shiftsColumns && columns->growth < 0;
        terms->isShifted = shiftsTerms && terms->growth < 0;
        if (Triangle triangle{reduce, *columns, *terms, reads};
            takeSides(triangle))
          return triangle;
      }
    return Refusal{
        "it reads something that varies with the row and the column"};
  }

private:
  bool holdsOnly(const Polynomial &polynomial, ValueRange indices) {
    return !polynomial.isUnwieldy() &&
           llvm::all_of(polynomial.getUnknowns(), [&](unsigned unknown) {
             Value value = analysis.getValue(unknown);
             return !isDefinedIn(value, loop) ||
                    llvm::is_contained(indices, value);
           });
  }

  std::optional<Side> describe(CountedLoop range) {
    auto [slope, rest] = analysis.getUnclamped(range.getUpper()).divide(row);
    int64_t growth = slope.getConstant().value_or(2);
    if (std::abs(growth) > 1 || !holdsOnly(rest, {}) ||
        !isComputableBefore(range.getUpper(), loop, loop.getInductionVar()))
      return std::nullopt;
    return Side{range.getIndex(), range.getUpper(), growth};
  }

  /// Whether `value` is arithmetic on reads of arrays from outside the loop.
  bool findReads(Value value, SmallVector<ReadOp> &reads) {
    Operation *op = value.getDefiningOp();
    if (!isDefinedIn(value, loop) || !seen.insert(value).second)
      return true;
    if (auto read = dyn_cast_if_present<ReadOp>(op))
      return !isDefinedIn(reads.emplace_back(read).getArray(), loop) &&
             llvm::none_of(read.getExtents(), [&](Value extent) {
               return isDefinedIn(extent, loop);
             });
    return op && isPure(op) && !op->getNumRegions() &&
           llvm::all_of(op->getOperands(), [&](Value operand) {
             return findReads(operand, reads);
           });
  }

  /// Whether some reads follow the row, others the column, and none both.
  bool takeSides(const Triangle &triangle) {
    const Side &columns = triangle.columns, &terms = triangle.terms;
    bool hasLeft = false, hasRight = false;
    for (ReadOp read : triangle.reads) {
      bool onRow = false, onColumn = false, onTerm = false, isInRange = true;
      for (auto [index, extent] :
           llvm::zip(read.getIndices(), read.getExtents())) {
        Polynomial place = analysis.get(index);
        if (!holdsOnly(place,
                       {loop.getInductionVar(), columns.index, terms.index}))
          return false;
        for (const Side &side : {columns, terms})
          if (Polynomial own = analysis.get(side.index); side.isShifted)
            place = place.substitute(own, own - row);
        auto follows = [&](Value loopIndex) {
          return place.divide(analysis.get(loopIndex)).first != 0;
        };
        onRow |= follows(loop.getInductionVar());
        onColumn |= follows(columns.index);
        onTerm |= follows(terms.index);
        isInRange &= analysis.isInRange(index, extent);
      }
      // A row with no columns reads nothing, but a block would read for it.
      if (onRow && (onColumn || (columns.growth && !isInRange)))
        return false;
      hasLeft |= onRow && onTerm;
      hasRight |= onColumn && onTerm;
    }
    return hasLeft && hasRight;
  }

  scf::ForOp loop;
  IndexAnalysis analysis;
  Polynomial row;
  DenseSet<Value> seen;
};

} // namespace

/// Makes the terms that `count` rows from `first` all have, for every column
/// that any of them has. Each row's reduction then starts from those totals.
static void startRows(LoopBuilder &builder, scf::ForOp loop,
                      const Triangle &triangle, Value first, Value count) {
  ReduceOp reduce = triangle.reduce;
  const Side &columns = triangle.columns, &terms = triangle.terms;
  Value zero = builder.constant(0), lastRow = builder.add(count, -1);
  auto getLength = [&](const Side &side, bool isLongest) {
    IRMapping mapping;
    mapping.map(loop.getInductionVar(), (side.growth > 0) == isLongest
                                            ? builder.add(first, lastRow)
                                            : first);
    return builder.max(builder.recompute(side.length, loop, mapping), zero);
  };
  Values frame = {count, getLength(columns, true)};
  Value depth = getLength(terms, false);
  auto makeItem = [&](ValueRange position, Value term) {
    IndexAnalysis analysis;
    Polynomial row = analysis.get(position[0]);
    IRMapping mapping;
    auto locate = [&](Value index) {
      return analysis.materialize(
          builder,
          analysis.get(index)
              .substitute(analysis.get(loop.getInductionVar()),
                          analysis.get(first) + row)
              .substitute(analysis.get(columns.index),
                          analysis.get(position[1]) - row * columns.isShifted)
              .substitute(analysis.get(terms.index),
                          analysis.get(term) +
                              (analysis.get(lastRow) - row) * terms.isShifted));
    };
    for (ReadOp read : triangle.reads)
      mapping.map(read.getResult(),
                  builder.read(read.getArray(),
                               llvm::map_to_vector(read.getIndices(), locate),
                               read.getExtents()));
    return Values{
        builder.recompute(getYielded(reduce.getItem())[0], loop, mapping)};
  };
  builder.setLoc(reduce.getLoc());
  Value totals = builder.tabulate(frame, [&](ValueRange position) {
    return builder
        .reduce(
            zero, depth, reduce.getInits(),
            [&](Value term) { return makeItem(position, term); },
            [&](ValueRange operands) {
              return builder.apply(reduce.getCombine(), operands);
            })
        .getResult(0);
  });

  LoopBuilder late(reduce);
  Value row = late.sub(loop.getInductionVar(), first);
  Value total = late.read(
      totals,
      {row, columns.isShifted ? late.add(columns.index, row) : columns.index},
      frame);
  if (!terms.growth) {
    reduce.getResult(0).replaceAllUsesWith(total);
    return reduce.erase();
  }
  reduce.getInitsMutable().assign(total);
  if (terms.isShifted)
    reduce.getUpperMutable().set(late.sub(terms.length, depth));
  else
    reduce.getLowerMutable().set(depth);
}

bool findTriangles(Region &body, StepLog &log) {
  bool changed = false;
  for (scf::ForOp loop : collect<scf::ForOp>(body)) {
    if (loop->getParentOfType<BuildOp>() || !isOneInteger(loop.getStep()) ||
        !loop.getStep().getType().isInteger(64) ||
        cost::estimateTrips(loop) < cost::leastContractionExtent)
      continue;
    SmallVector<Triangle> triangles;
    for (Operation &op : *loop.getBody()) {
      if (!isMemoryEffectFree(&op))
        break;
      auto map = dyn_cast<BuildOp>(op);
      if (!map || !holds<ReduceOp>(op))
        continue;
      if (Verdict<Triangle> triangle = TriangleMatcher(loop).match(map);
          log.admits("triangles", map, triangle))
        triangles.push_back(*triangle);
    }
    if (triangles.empty())
      continue;
    runInBlocks(
        loop, cost::ContractionTiles::rows,
        [&](LoopBuilder &builder, Value first, Value count, ValueRange) {
          for (const Triangle &triangle : triangles)
            startRows(builder, loop, triangle, first, count);
        });
    changed = true;
  }
  return changed;
}

} // namespace remora::nest

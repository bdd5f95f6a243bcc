//===- Contractions.cpp - Finding contractions ----------------------------===//
//
// A contraction is maps around a reduction whose item is a function of values
// of two kinds: those that do not vary with the column, and those that do not
// vary with the rows. The operators may be anything. Fusion asks this file too,
// so that it keeps whole just the nests that will match.
//
//===----------------------------------------------------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/Matchers.h"
#include "remora/Codegen/Common/Passes.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_FINDCONTRACTIONSPASS
#include "remora/Codegen/Common/Passes.h.inc"

namespace {
/// The values that an item's last ops take from each side.
struct Operands {
  SetVector<Value> left, right;
};

struct Contraction {
  /// Outermost first; the last holds `reduce`.
  SmallVector<BuildOp> maps;
  ReduceOp reduce;
  /// Positions in `maps`.
  SmallVector<int32_t> rows;
  int32_t column;
  Operands operands;
};
} // namespace

static bool isLong(Operation *loop) {
  return cost::estimateTrips(loop) >= cost::leastContractionExtent;
}

static bool makesArray(Operation *op) {
  return !isa<TableOp>(op) && llvm::any_of(op->getResultTypes(), getRank);
}

/// Whether `reduce` has an item and an operator that a kernel can run.
static Verdict<> checkReduction(ReduceOp reduce) {
  if (reduce.getNumResults() != 1 || reduce.getType(0).isInteger(1) ||
      !findKnownOperator(reduce.getCombine(), 0))
    return Refusal{"its operator is not one op on one number"};
  if (reduce->hasAttr(shallowMark))
    return Refusal{"it is shallow, and only reduced"};
  if (!isMemoryEffectFree(reduce))
    return Refusal{"its item makes a check or a call"};
  if (holdsOp(reduce.getItem(), makesArray))
    return Refusal{"its item needs an array of its own"};
  return granted;
}

/// Divides the item of `reduce` between the sides. `scope` is the outermost of
/// the maps.
static Verdict<Operands> splitItem(ReduceOp reduce, ArrayRef<BuildOp> rows,
                                   BuildOp column, Operation *scope) {
  DenseSet<Value> onRows, onColumn = findDependents(column.getIndex());
  for (BuildOp map : rows)
    onRows.insert_range(findDependents(map.getIndex()));
  auto onBoth = [&](Value value) {
    return onRows.contains(value) && onColumn.contains(value);
  };
  constexpr Refusal unshared = {
      "its item reads something that varies with both the row and the column"};
  Operands operands;
  for (Operation &op : reduce.getItem().front()) {
    if (!isa<YieldOp>(op) && llvm::none_of(op.getResults(), onBoth))
      continue;
    if (op.getNumRegions() || !isPure(&op))
      return unshared;
    for (Value input : op.getOperands()) {
      if (onBoth(input) && input.getParentRegion() != &reduce.getItem())
        return unshared;
      if (onBoth(input) || !isDefinedIn(input, scope) ||
          matchPattern(input, m_Constant()))
        continue;
      if (!input.getType().isIntOrFloat())
        return Refusal{"an operand is not a number"};
      (onColumn.contains(input) ? operands.right : operands.left).insert(input);
    }
  }
  if (operands.left.empty() || operands.right.empty())
    return Refusal{"its item does not vary with both a row and a column"};
  if (std::max(operands.left.size(), operands.right.size()) >
      cost::mostContractionOperands)
    return Refusal{"its item has too many operands"};
  return operands;
}

static bool suitsRows(ReduceOp reduce, BuildOp rows, BuildOp columns) {
  return isLong(rows) && isLong(columns) && checkReduction(reduce) &&
         splitItem(reduce, rows, columns, rows);
}

bool formContraction(BuildOp rows, BuildOp columns) {
  auto reductions = columns.getBody().getOps<ReduceOp>();
  return llvm::hasSingleElement(reductions) && isLong(*reductions.begin()) &&
         suitsRows(*reductions.begin(), rows, columns);
}

bool hasContractionItem(ReduceOp reduce, BuildOp columns) {
  for (BuildOp rows = columns; (rows = dyn_cast<BuildOp>(rows->getParentOp()));)
    if (suitsRows(reduce, rows, columns))
      return true;
  return false;
}

/// Whether `op` is cheap and harmless enough to repeat wherever it is needed.
static bool isPlain(Operation &op) {
  return !op.getNumRegions() && isMemoryEffectFree(&op) && !makesArray(&op);
}

/// The maps around `reduce`, outermost first, that hold nothing else and whose
/// ranges make a box with its own.
static SmallVector<BuildOp> findMaps(ReduceOp reduce) {
  SmallVector<BuildOp> maps = {cast<BuildOp>(reduce->getParentOp())};
  while (auto outer = dyn_cast<BuildOp>(maps.front()->getParentOp())) {
    auto isFixed = [&](BuildOp map) {
      return llvm::all_of(map->getOperands(), [&](Value extent) {
        return isComputableBefore(extent, outer);
      });
    };
    auto isInnerOrPlain = [&](Operation &op) {
      return &op == maps.front() || isPlain(op);
    };
    if (findInnerBuild(outer) != maps.front() ||
        !llvm::all_of(outer.getBody().front(), isInnerOrPlain) ||
        !llvm::all_of(maps, isFixed) || !hasFixedRange(reduce, outer))
      break;
    maps.insert(maps.begin(), outer);
  }
  return maps;
}

/// Takes as the rows every map that can be, beside the column `maps[column]`.
static Verdict<Contraction> matchAxes(ReduceOp reduce, ArrayRef<BuildOp> maps,
                                      size_t column) {
  if (!isLong(maps[column]))
    return Refusal{"it has too few columns"};
  Refusal refusal;
  SmallVector<BuildOp> rows;
  int64_t rowCount = 1;
  for (auto [axis, map] : llvm::enumerate(maps)) {
    if (axis == column)
      continue;
    Verdict<Operands> split =
        splitItem(reduce, map, maps[column], maps[std::min(axis, column)]);
    if (!split) {
      refusal = split.getRefusal();
      continue;
    }
    rows.push_back(map);
    rowCount = std::min(rowCount, cost::leastContractionExtent) *
               cost::estimateTrips(map);
  }
  if (rows.empty())
    return refusal;
  if (rowCount < cost::leastContractionExtent)
    return Refusal{"it has too few rows"};

  // A batch that is outside all the others stays a map.
  size_t first =
      std::min<size_t>(llvm::find(maps, rows[0]) - maps.begin(), column);
  Verdict<Operands> operands =
      splitItem(reduce, rows, maps[column], maps[first]);
  if (!operands)
    return operands.getRefusal();
  maps = maps.drop_front(first);
  auto positions = llvm::map_to_vector(rows, [&](BuildOp map) {
    return int32_t(llvm::find(maps, map) - maps.begin());
  });
  return Contraction{SmallVector<BuildOp>(maps), reduce, positions,
                     int32_t(column - first), std::move(*operands)};
}

/// `reduce` is the first op of a map's body that is not plain.
static Verdict<Contraction> matchContraction(ReduceOp reduce) {
  if (Verdict<> runnable = checkReduction(reduce); !runnable)
    return runnable.getRefusal();
  if (!reduce.getCommutative() || !startsAtZero(reduce) ||
      !matchPattern(reduce.getInits()[0], m_Constant()))
    return Refusal{"it does not start from an identity"};
  if (!isLong(reduce))
    return Refusal{"its reduction is too short"};
  SmallVector<BuildOp> maps = findMaps(reduce);
  if (maps.size() < 2)
    return Refusal{"its rows do other work too, or differ in size"};
  Verdict<Contraction> match = matchAxes(reduce, maps, maps.size() - 1);
  // The innermost map may be a batch, with the columns just outside it.
  if (!match && maps.size() > 2 && isLong(maps.back()))
    if (Verdict<Contraction> batched = matchAxes(reduce, maps, maps.size() - 2))
      return batched;
  return match;
}

static void createContract(Contraction &match) {
  BuildOp root = match.maps.front(), innermost = match.maps.back();
  ReduceOp reduce = match.reduce;
  LoopBuilder builder(root);
  IRMapping outside;
  auto getOutside = [&](Value value) {
    return builder.recompute(value, root, outside);
  };
  // The outermost map's results may be some of the innermost's, in any order.
  Values frame, cells, cellExtents;
  for (BuildOp map : match.maps)
    frame.push_back(getOutside(map.getExtent()));
  for (OpResult result : root.getResults()) {
    Value cell = result;
    for (BuildOp map : match.maps)
      cell = map.getCells()[cast<OpResult>(cell).getResultNumber()];
    cells.push_back(cell);
    llvm::append_range(cellExtents,
                       root.getExtentsOfCell(result.getResultNumber())
                           .drop_front(frame.size() - 1));
  }
  auto contract = ContractOp::create(
      builder, root.getResultTypes(), frame, getOutside(reduce.getUpper()),
      getOutside(reduce.getInits()[0]), cellExtents, match.rows, match.column);

  // Gives `region` arguments that stand for `taken`, and has it yield `given`.
  auto fill = [&](Region &region, ValueRange taken, ValueRange given,
                  ArrayRef<Operation *> alsoRun = {}) {
    builder.fill(region, TypeRange(taken), [&](ValueRange arguments) {
      IRMapping mapping;
      mapping.map(taken, arguments);
      auto copy = [&](Value value) {
        return builder.recompute(value, root, mapping);
      };
      for (Operation *op : alsoRun) {
        forEachInput(op, copy);
        builder.clone(*op, mapping);
      }
      return llvm::map_to_vector(given, copy);
    });
  };
  Values indices = llvm::map_to_vector(
      match.maps, [](BuildOp map) { return map.getIndex(); });
  Values position = concatenate(indices, reduce.getIndex());
  ArrayRef<Value> left = match.operands.left.getArrayRef(),
                  right = match.operands.right.getArrayRef();
  fill(contract.getLeft(), position, left);
  fill(contract.getRight(), position, right);
  fill(contract.getTerm(), concatenate(left, right),
       getYielded(reduce.getItem()));
  fill(contract.getCombine(), reduce.getCombine().getArguments(),
       getYielded(reduce.getCombine()));
  SmallVector<Operation *> following;
  for (Operation *op = reduce->getNextNode();
       op != innermost.getBody().front().getTerminator();
       op = op->getNextNode())
    following.push_back(op);
  fill(contract.getFinish(), concatenate(indices, reduce.getResults()), cells,
       following);
  root.replaceAllUsesWith(contract.getResults());
  root.erase();
}

namespace {
struct FindContractions : impl::FindContractionsPassBase<FindContractions> {
  using Base::Base;

  void runOnOperation() override {
    StepLog log(explain);
    // Inner nests come first, and each is copied whole into an outer one.
    SmallVector<BuildOp> innermostMaps;
    getOperation().walk([&](BuildOp map) {
      if (isa<BuildOp>(map->getParentOp()))
        innermostMaps.push_back(map);
    });
    DenseSet<Operation *> erased;
    for (BuildOp map : innermostMaps) {
      if (erased.contains(map))
        continue;
      auto first = llvm::find_if_not(map.getBody().front(), isPlain);
      auto reduce = first == map.getBody().front().end()
                        ? nullptr
                        : dyn_cast<ReduceOp>(*first);
      if (!reduce)
        continue;
      Verdict<Contraction> match = matchContraction(reduce);
      if (log.admits("contractions", reduce, match)) {
        erased.insert_range(match->maps);
        createContract(*match);
      } else if (explain && hasContractionItem(reduce, map)) {
        log.note(reduce.getLoc(),
                 "not a contraction, because " + match.getRefusal().reason);
      }
    }
  }
};
} // namespace

} // namespace remora::nest

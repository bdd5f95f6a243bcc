//===- Stencil.cpp - Loops whose steps read only nearby rows --------------===//

#include "Stencil.h"

using namespace mlir;

namespace remora::nest {

namespace {

class StencilMatcher {
public:
  explicit StencilMatcher(scf::ForOp loop) : loop(loop) {}

  Verdict<Stencil> run() {
    for (Value array : loop.getRegionIterArgs())
      addSlot(array, findCarriedExtents(array));
    for (Operation &op : loop.getBody()->without_terminator())
      if (Verdict<> added = addStatement(op); !added)
        return added.getRefusal();
    if (stencil.types.size() > cost::TimeTiles::mostArrays)
      return Refusal{"it has too many arrays"};
    for (const Values &extents : stencil.extents)
      if (extents.empty() || !areInvariant(extents))
        return Refusal{"its arrays may change size"};
    DenseSet<unsigned> given;
    for (auto [carried, next] : llvm::enumerate(loop.getYieldedValues())) {
      const auto *found = stencil.slots.find(next);
      if (found == stencil.slots.end() || newest[found->second] != next ||
          !given.insert(found->second).second)
        return Refusal{"it hands on an old array"};
      unsigned slot = found->second;
      if (slot == carried)
        continue;
      if (slot < loop.getNumResults() ||
          !llvm::equal(
              stencil.extents[slot], stencil.extents[carried],
              [&](Value a, Value b) { return indices.isEqual(a, b); }))
        return Refusal{"its arrays change places"};
      stencil.swaps.emplace_back(carried, slot);
    }
    if (stencil.phases.empty())
      return Refusal{"it writes nothing"};
    return std::move(stencil);
  }

private:
  bool areInvariant(ValueRange values) {
    return llvm::none_of(
        values, [&](Value value) { return value && isDefinedIn(value, loop); });
  }

  static Values findCarriedExtents(Value array) {
    for (OpOperand &use : array.getUses()) {
      if (auto read = dyn_cast<ReadOp>(use.getOwner()))
        return read.getExtents();
      if (auto insert = dyn_cast<InsertOp>(use.getOwner());
          insert && !onlyReads(use))
        return insert.getExtents();
    }
    return {};
  }

  unsigned addSlot(Value array, Values extents) {
    stencil.types.push_back(array.getType());
    stencil.extents.push_back(std::move(extents));
    newest.push_back(array);
    return stencil.slots[array] = newest.size() - 1;
  }

  /// Whether `build` is made where the next op inserts it.
  static bool isPartOfInsert(BuildOp build) {
    auto insert = dyn_cast<InsertOp>(build->getNextNode());
    return insert && insert.getCell() == build.getResult(0) &&
           build->hasOneUse() &&
           (buildsInPlace(insert) || !insert.getPart()[0].size);
  }

  Verdict<> addStatement(Operation &op) {
    if (auto build = dyn_cast<BuildOp>(op); build && op.getNumResults() == 1) {
      if (isPartOfInsert(build))
        return granted;
      Value array = op.getResult(0);
      return addPhase({array, build, {Span{{}, build.getExtent()}}, 0}, array,
                      nullptr);
    }
    if (auto insert = dyn_cast<InsertOp>(op)) {
      Value cell = insert.getCell();
      auto maker = cell.getDefiningOp<BuildOp>();
      if (stencil.slots.contains(cell) || !isDefinedIn(cell, loop))
        maker = nullptr;
      return addPhase({cell, maker, insert.getPart(), 0}, insert,
                      insert.getArray());
    }
    if (op.getNumRegions() || llvm::any_of(op.getResultTypes(), getRank))
      return Refusal{"its steps hold more than maps and updates"};
    return granted;
  }

  /// `result` is a version of `old`, or a new array if that is null.
  Verdict<> addPhase(Phase phase, Value result, Value old) {
    if (phase.part[0].step != 1 ||
        llvm::any_of(phase.part, [&](const Span &span) {
          return !areInvariant(Values{span.start, span.size});
        }))
      return Refusal{"the part that it writes moves, or skips rows"};
    if (old && !isNewest(old))
      return Refusal{"it updates an array that it does not carry"};
    updated = old;
    if (!readsNearby(phase))
      return Refusal{"it reads rows far from those that it writes"};
    if (old) {
      phase.slot = stencil.slots.lookup(old);
      stencil.slots[result] = phase.slot;
      newest[phase.slot] = result;
    } else {
      Values extents = findExtents(result);
      for (Value extent : llvm::drop_begin(extents))
        phase.part.push_back({{}, extent});
      phase.slot = addSlot(result, extents);
    }
    stencil.phases.push_back(std::move(phase));
    return granted;
  }

  bool isNewest(Value array) { return llvm::is_contained(newest, array); }

  bool widenReach(const Polynomial &distance) {
    std::optional<int64_t> rows = distance.getConstant();
    if (!rows || std::abs(*rows) > cost::TimeTiles::widestReach)
      return false;
    stencil.reach = std::max(stencil.reach, std::abs(*rows));
    return true;
  }

  bool readsNearby(const Phase &phase) {
    const Span &rows = phase.part[0];
    Polynomial row = rows.start ? indices.get(rows.start) : 0;
    if (stencil.slots.contains(phase.cell))
      return rows.size && isNewest(phase.cell) && widenReach(row);
    if (!isDefinedIn(phase.cell, loop) || isa<BlockArgument>(phase.cell))
      return true;
    seen.clear();
    BuildOp sweep = rows.size ? phase.maker : nullptr;
    return needsNearby(phase.cell.getDefiningOp(), nullptr, sweep,
                       sweep ? row + indices.get(sweep.getIndex()) : row);
  }

  /// Whether `root`, and the scalars of the step that it needs, read only near
  /// `row`. `sweep` is the map over the rows, if there is one, and `user` the
  /// op in it that `root` is computed for, if `root` is not in it.
  bool needsNearby(Operation *root, Operation *user, BuildOp sweep,
                   const Polynomial &row) {
    return !holdsOp(*root, [&](Operation *op) {
      Operation *place = user ? user : op;
      return llvm::any_of(op->getOperands(), [&](Value input) {
        if (stencil.slots.contains(input)) {
          auto read = dyn_cast<ReadOp>(op);
          // Another tile may already have overwritten a scalar of the step.
          return !read || !isNewest(input) ||
                 (user && sweep && input == updated) ||
                 !isNearby(indices.get(read.getIndices()[0]) - row, place,
                           sweep);
        }
        Operation *maker = input.getDefiningOp();
        return maker && maker->getParentOp() == loop &&
               seen.insert({maker, place}).second &&
               !needsNearby(maker, place, sweep, row);
      });
    });
  }

  /// A fixed row, as of a border, is near if branches keep `place` to its end.
  bool isNearby(const Polynomial &distance, Operation *place, BuildOp sweep) {
    if (widenReach(distance))
      return true;
    if (!sweep)
      return false;
    Polynomial index = indices.get(sweep.getIndex());
    if (distance.divide(index).first != -1)
      return false;
    auto isNearAt = [&](const Polynomial &end) {
      return widenReach(distance.substitute(index, end));
    };
    bool isFirstNear = isNearAt(0),
         isLastNear = isNearAt(indices.getUnclamped(sweep.getExtent()) - 1);
    for (; place != sweep; place = place->getParentOp()) {
      auto branch = dyn_cast<scf::IfOp>(place->getParentOp());
      auto test = branch ? branch.getCondition().getDefiningOp<arith::CmpIOp>()
                         : nullptr;
      if (!test || test.getPredicate() != arith::CmpIPredicate::slt)
        continue;
      auto [slope, rest] =
          (indices.get(test.getRhs()) - indices.get(test.getLhs()))
              .divide(index);
      if (slope != -1)
        continue;
      if (place->getParentRegion() == &branch.getThenRegion())
        isLastNear |= isNearAt(rest - 1);
      else
        isFirstNear |= isNearAt(rest);
    }
    return isFirstNear && isLastNear;
  }

  scf::ForOp loop;
  Stencil stencil;
  /// The version that each slot holds at this point of the step.
  Values newest;
  /// The array that the phase in hand updates.
  Value updated;
  IndexAnalysis indices;
  DenseSet<std::pair<Operation *, Operation *>> seen;
};

} // namespace

Verdict<Stencil> matchStencil(scf::ForOp loop) {
  if (isInParallelWork(loop))
    return Refusal{"the work around it has the threads"};
  if (!llvm::all_of(loop.getResultTypes(), getRank))
    return Refusal{"it carries a scalar"};
  if (!isMemoryEffectFree(loop) || holds<ContractOp, scf::WhileOp>(*loop) ||
      holdsOp(*loop, [](Operation *op) {
        return llvm::any_of(op->getResultTypes(), [](Type type) {
          return isHandle(getElementTypeOrSelf(type));
        });
      }))
    return Refusal{"its steps hold more than maps and updates"};
  if (cost::estimateTrips(loop) < cost::TimeTiles::leastSteps ||
      cost::countOps(loop) > cost::TimeTiles::mostOps)
    return Refusal{"it has few steps, or its code is too long to copy"};
  Verdict<Stencil> stencil = StencilMatcher(loop).run();
  if (stencil && llvm::none_of(stencil->phases, [](const Phase &phase) {
        return phase.maker && phase.part[0].size &&
               cost::estimateTrips(phase.maker) >= cost::leastSegmentedTrips;
      }))
    return Refusal{"it has few rows"};
  return stencil;
}

} // namespace remora::nest

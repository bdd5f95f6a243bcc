//===- Maps.cpp - Maps as parallel loops ----------------------------------===//

#include "Conversion.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

/// Whether `op` can move out of `map`, and costs nothing if the frame is empty.
static bool isFreeToHoist(Operation *op, TensorMapOp map) {
  return (op->hasTrait<OpTrait::ConstantLike>() || isa<tensor::EmptyOp>(op)) &&
         llvm::none_of(op->getOperands(), [&](Value operand) {
           return map->isAncestor(operand.getParentBlock()->getParentOp());
         });
}

/// Whether `rep` is only an operand of `map`, with its new axes in the frame.
static bool isAbsorbedBy(TensorRepOp rep, TensorMapOp map) {
  return rep.getAxis() + rep.getNumNewAxes() <= map.getRank() &&
         llvm::all_of(rep->getUsers(),
                      [&](Operation *user) { return user == map; });
}

/// The map that is all that `outer`, a map inside `root`, does.
static TensorMapOp findOnlyMap(TensorMapOp outer, TensorMapOp root) {
  Block &body = outer.getBody().front();
  for (Operation &op : llvm::make_early_inc_range(body))
    if (isFreeToHoist(&op, root))
      op.moveBefore(root);
  ValueRange yielded = body.back().getOperands();
  auto inner = yielded[0].getDefiningOp<TensorMapOp>();
  if (!inner || inner->getBlock() != &body ||
      !llvm::equal(inner.getResults(), yielded))
    return nullptr;
  for (Operation &op : body.without_terminator()) {
    auto rep = dyn_cast<TensorRepOp>(op);
    if (&op != inner && !(rep && isAbsorbedBy(rep, inner)))
      return nullptr;
  }
  return inner;
}

static bool hasScalarResults(TensorMapOp map) {
  return llvm::all_of(map.getResults(), [&](Value result) {
    return getRank(result) == int64_t(map.getRank());
  });
}

namespace {
/// Maps that are directly inside one another, as one nest of loops.
class MapNest {
public:
  explicit MapNest(ArrayRef<TensorMapOp> maps) {
    unsigned loops = 0;
    for (TensorMapOp map : maps)
      for (unsigned first = std::exchange(loops, loops + map.getRank());
           auto [cell, input] :
           llvm::zip(map.getBody().getArguments(), map.getInputs()))
        cells[cell] =
            trace({input, llvm::to_vector(llvm::seq<unsigned>(first, loops))});
  }

  /// Where a cell of one of the maps comes from, outside the nest.
  const Access &getAccess(Value cell) const { return cells.at(cell); }

private:
  Access trace(Access access) const {
    while (auto rep = access.source.getDefiningOp<TensorRepOp>()) {
      if (rep.getAxis() + rep.getNumNewAxes() > access.loops.size())
        break;
      auto *first = access.loops.begin() + rep.getAxis();
      access.loops.erase(first, first + rep.getNumNewAxes());
      access.source = rep.getSource();
    }
    if (std::optional<Access> view = asIndexMap(access.source.getDefiningOp());
        view && getRank(access.source) == int64_t(access.loops.size())) {
      for (unsigned &loop : view->loops)
        loop = loop == Access::atZero ? loop : access.loops[loop];
      return trace(*view);
    }
    auto outer = cells.find(access.source);
    if (outer == cells.end())
      return access;
    Access whole = outer->second;
    whole.loops.append(access.loops);
    return trace(whole);
  }

  DenseMap<Value, Access> cells;
};
} // namespace

static Values convertToGeneric(LocBuilder &builder,
                               MutableArrayRef<TensorMapOp> maps) {
  MapNest nest(maps);
  Region &body = maps.back().getBody();
  Values elements;
  SmallVector<Access> inputs;
  SmallVector<std::pair<Value, Cells>> slices;
  for (TensorMapOp map : maps) {
    for (Value cell : map.getBody().getArguments()) {
      if (llvm::none_of(cell.getUsers(), [&](Operation *user) {
            return body.isAncestor(user->getParentRegion());
          }))
        continue;
      const Access &access = nest.getAccess(cell);
      if (access.loops.empty()) {
        cell.replaceAllUsesWith(access.source);
      } else if (getRank(cell) == 0) {
        elements.push_back(cell);
        inputs.push_back(access);
      } else {
        slices.emplace_back(cell,
                            Cells(builder, access.source, access.loops.size()));
      }
    }
  }
  return createGeneric(
      builder, inputs, maps.front().getInits(), [&](ValueRange values) {
        for (auto [cell, value] : llvm::zip(elements, values))
          cell.replaceAllUsesWith(value);
        for (auto &[cell, cells] : slices) {
          const Access &access = nest.getAccess(cell);
          cell.replaceAllUsesWith(cells.read(
              builder, access.source, createPosition(builder, access.loops)));
        }
        return inlineBody(builder, body, {});
      });
}

static Values convertToForall(LocBuilder &builder, TensorMapOp op) {
  MapNest nest(op);
  SmallVector<Cells> inputs, outputs;
  for (Value cell : op.getBody().getArguments()) {
    const Access &access = nest.getAccess(cell);
    inputs.emplace_back(builder, access.source, access.loops.size());
  }
  for (Value init : op.getInits())
    outputs.emplace_back(builder, init, op.getRank());
  SmallVector<OpFoldResult> frame;
  for (int64_t axis = 0; axis < int64_t(op.getRank()); ++axis)
    frame.push_back(getExtent(builder, op.getInits()[0], axis));
  auto loop =
      scf::ForallOp::create(builder, frame, op.getInits(), std::nullopt);
  Values position = loop.getInductionVars();

  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToStart(loop.getBody());
  Values arguments;
  for (auto [cell, cells] : llvm::zip(op.getBody().getArguments(), inputs)) {
    const Access &access = nest.getAccess(cell);
    Values own;
    for (unsigned axis : access.loops)
      own.push_back(axis == Access::atZero ? createIndex(builder, 0)
                                           : position[axis]);
    arguments.push_back(cells.read(builder, access.source, own));
  }
  Values results = inlineBody(builder, op.getBody(), arguments);
  for (Value &result : results)
    if (getRank(result) == 0)
      result = tensor::FromElementsOp::create(
          builder, RankedTensorType::get({}, result.getType()), result);
  builder.setInsertionPointToEnd(loop.getTerminator().getBody());
  for (auto [cells, result, output] :
       llvm::zip(outputs, results, loop.getRegionOutArgs()))
    cells.writeInParallel(builder, result, output, position);
  return loop.getResults();
}

Values conversion::convert(LocBuilder &builder, TensorMapOp op) {
  SmallVector<TensorMapOp> maps = {op};
  while (!hasScalarResults(maps.back())) {
    TensorMapOp inner = findOnlyMap(maps.back(), op);
    if (!inner)
      return convertToForall(builder, op);
    maps.push_back(inner);
  }
  return convertToGeneric(builder, maps);
}

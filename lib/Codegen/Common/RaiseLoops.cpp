//===- RaiseLoops.cpp - Control flow to the array form --------------------===//

#include "Raiser.h"

using namespace mlir;

namespace remora::nest {

/// The array from outside `op` that `value` is on every path, but for updates,
/// of which there are some; else null.
static Value findUpdatedSource(Value value, Operation *op) {
  SetVector<Value> sources;
  sources.insert(value);
  Value outer;
  bool isUpdated = false;
  for (size_t next = 0; next < sources.size(); ++next) {
    Value source = sources[next];
    Operation *maker = source.getDefiningOp();
    if (maker != op && !isDefinedIn(source, op)) {
      if (std::exchange(outer, source))
        return nullptr;
    } else if (isa_and_present<tensor::InsertOp, tensor::InsertSliceOp>(
                   maker)) {
      isUpdated = true;
      sources.insert(maker->getOperand(1));
    } else if (auto scatter = dyn_cast_if_present<ext::ScatterOp>(maker)) {
      isUpdated = true;
      sources.insert(
          scatter.getDestinations()[cast<OpResult>(source).getResultNumber()]);
    } else if (isa_and_present<tensor::CastOp>(maker)) {
      sources.insert(maker->getOperand(0));
    } else if (!forEachSource(source, [&](OpOperand &use) {
                 sources.insert(use.get());
               })) {
      return nullptr;
    }
  }
  return isUpdated ? outer : nullptr;
}

/// How values cross a branch or a loop. An array that is only updated there
/// keeps its extents and stays an array. Any other is flattened.
class Raiser::Carried {
public:
  Carried(Raiser &raiser, Operation *op, ValueRange values) : raiser(raiser) {
    for (Value value : values) {
      auto type = dyn_cast<RankedTensorType>(value.getType());
      Value source =
          getRank(value.getType()) ? findUpdatedSource(value, op) : nullptr;
      if (source && !source.getDefiningOp<tensor::EmptyOp>() && isSmall(type) &&
          type.getNumElements() <= cost::mostElementsUpdatedAsScalars)
        source = nullptr;
      slots.push_back(
          {value.getType(), source ? raiser.get(source).extents : Values()});
    }
  }

  Values pack(ArrayRef<Array> arrays) {
    Values values;
    for (auto [slot, array] : llvm::zip(slots, arrays))
      values.append(slot.keptExtents.empty() ? raiser.flatten(array, slot.type)
                                             : Values{array.value});
    return values;
  }

  Arrays unpack(ValueRange values) {
    Arrays arrays;
    for (const Slot &slot : slots) {
      arrays.push_back(slot.keptExtents.empty()
                           ? raiser.unflatten(values, slot.type)[0]
                           : Array{values[0], slot.keptExtents});
      values = values.drop_front(getTypes(slot).size());
    }
    return arrays;
  }

  SmallVector<Type> getTypes() {
    SmallVector<Type> types;
    for (const Slot &slot : slots)
      types.append(getTypes(slot));
    return types;
  }

private:
  struct Slot {
    Type type;
    /// Empty if the value is flattened.
    Values keptExtents;
  };

  SmallVector<Type> getTypes(const Slot &slot) {
    if (slot.keptExtents.empty())
      return raiser.flattenTypes(slot.type);
    return {getArrayType(getRaisedElement(slot.type), getRank(slot.type))};
  }

  Raiser &raiser;
  SmallVector<Slot> slots;
};

Raiser::Arrays Raiser::raiseIf(scf::IfOp op) {
  Carried results(*this, op, op.getResults());
  auto raiseBranch = [&](Region &branch) {
    return branch.empty() ? Values()
                          : results.pack(raiseBlock(branch.front(), {}));
  };
  return results.unpack(builder.ifElse(
      getScalar(op.getCondition()),
      [&] { return raiseBranch(op.getThenRegion()); },
      [&] { return raiseBranch(op.getElseRegion()); }));
}

Raiser::Arrays Raiser::raiseWhile(scf::WhileOp op) {
  Carried state(*this, op, op.getBeforeArguments()),
      passed(*this, op, op.getResults());
  auto copy = scf::WhileOp::create(builder, passed.getTypes(),
                                   state.pack(getAll(op.getInits())));
  builder.fill(copy.getBefore(), state.getTypes(), [&](ValueRange values) {
    Arrays tested = raiseBlock(*op.getBeforeBody(), state.unpack(values));
    return concatenate(tested[0].value,
                       passed.pack(ArrayRef(tested).drop_front()));
  });
  builder.fill(copy.getAfter(), passed.getTypes(), [&](ValueRange values) {
    return state.pack(raiseBlock(*op.getAfterBody(), passed.unpack(values)));
  });
  return passed.unpack(copy.getResults());
}

Raiser::Arrays Raiser::raiseFor(scf::ForOp op) {
  Carried state(*this, op, op.getResults());
  Values bounds = getScalars(op->getOperands().take_front(3));
  return state.unpack(builder.forLoop(
      bounds[0], bounds[1], bounds[2], state.pack(getAll(op.getInitArgs())),
      [&](Value index, ValueRange values) {
        Arrays arguments = state.unpack(values);
        arguments.insert(arguments.begin(), {index});
        return state.pack(raiseBlock(*op.getBody(), arguments));
      }));
}

} // namespace remora::nest

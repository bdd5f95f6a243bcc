//===- RaiseExt.cpp - The ops of remora_ext to the array form -------------===//

#include "Raiser.h"

using namespace mlir;

namespace remora::nest {

static bool holdsHandles(TypeRange types) {
  return llvm::any_of(
      types, [](Type type) { return isHandle(getElementTypeOrSelf(type)); });
}

/// A loop that combines the items of its inputs. An item that crosses a loop or
/// a region is *flat*, as `Raiser::flatten` leaves it.
class Raiser::ItemLoop {
public:
  /// It has as many steps as `counted` has items.
  ItemLoop(Raiser &raiser, ValueRange inputs, Region &combine, Value counted)
      : raiser(raiser), builder(raiser.builder), inputs(raiser.getAll(inputs)),
        operation(combine.front()), types(getYielded(combine).getTypes()),
        length(raiser.get(counted).extents[0]), zero(builder.constant(0)) {}

  Arrays raise(ext::ReduceOp op) {
    Values seeds = flatten(op.getSeeds());
    auto read = [&](Value index) { return readFlat(index); };
    auto combine = [&](ValueRange pair) { return combineFlat(pair); };
    return raiser.unflatten(
        isScalarized()
            ? Values(builder.reduce(zero, length, seeds, read, combine)
                         .getResults())
            : reduceInBlocks(seeds),
        types);
  }

  Arrays raise(ext::ScanOp op) {
    Arrays results = raiser.getAll(op.getInits());
    if (isScalarized())
      return scanScalars(results);
    Values unused = flatten(op.getAccumulators());
    Values arrays = addsFloats(op.getCombine())
                        ? scanInBlocks(unused, results)
                        : scanRange(zero, length, unused, results).arrays;
    return withValues(results, arrays);
  }

  Arrays raise(ext::ScatterOp op) {
    Arrays destinations = raiser.getAll(op.getDestinations());
    Array positions = raiser.get(op.getPositions());
    Values arrays = getValues(destinations), cellExtents;
    SmallVector<Type> cells;
    for (const Array &array : destinations) {
      llvm::append_range(cellExtents, llvm::drop_begin(array.extents));
      cells.push_back(getArrayType(getElementTypeOrSelf(array.value),
                                   array.extents.size() - 1));
    }
    Value room = destinations[0].extents[0];
    auto scatter = ScatterOp::create(builder, TypeRange(ValueRange(arrays)),
                                     zero, length, arrays, room, cellExtents);
    builder.fill(scatter.getItem(), zero.getType(), [&](ValueRange index) {
      Value position = raiser.read(positions, index);
      ext::CheckOp::create(
          builder,
          arith::CmpIOp::create(builder, arith::CmpIPredicate::ult, position,
                                room),
          ValueRange{position, room}, ext::ScatterOp::outOfRangeMessage);
      return concatenate(position, getValues(readItem(inputs, index[0])));
    });
    cells.append(SmallVector<Type>(cells));
    builder.fill(scatter.getCombine(), cells, [&](ValueRange pair) {
      Arrays operands;
      for (auto [number, cell] : llvm::enumerate(pair))
        operands.push_back(
            {cell, scatter.getExtentsOfCell(number % arrays.size())});
      return getValues(raiser.raiseBlock(operation, operands));
    });
    return withValues(destinations, scatter.getResults());
  }

private:
  struct Scanned {
    Values last, arrays;
  };

  static Values getValues(ArrayRef<Array> arrays) {
    return llvm::map_to_vector(arrays,
                               [](const Array &array) { return array.value; });
  }

  static Arrays withValues(Arrays arrays, ValueRange values) {
    for (auto [array, value] : llvm::zip(arrays, values))
      array.value = value;
    return arrays;
  }

  /// Whether a flat item is just numbers, which loops can keep in lanes.
  bool isScalarized() const {
    return llvm::all_of(types, isSmall) && !holdsHandles(types);
  }

  Values flatten(ValueRange item) {
    return raiser.flatten(raiser.getAll(item), types);
  }

  Arrays readItem(ArrayRef<Array> arrays, Value index) {
    return llvm::map_to_vector<2>(arrays, [&](const Array &array) {
      return raiser.tabulate(
          Values(llvm::drop_begin(array.extents)), [&](ValueRange inner) {
            return raiser.read(array, concatenate(index, inner));
          });
    });
  }

  Values readFlat(Value index) {
    return raiser.flatten(readItem(inputs, index), types);
  }

  Values combineFlat(ValueRange pair) {
    Arrays operands = raiser.unflatten(pair, types);
    operands.append(raiser.unflatten(pair.drop_front(pair.size() / 2), types));
    return raiser.flatten(raiser.raiseBlock(operation, operands), types);
  }

  Values combineFlat(ValueRange left, ValueRange right) {
    return combineFlat(concatenate(left, right));
  }

  /// The blocks keep a long float sum accurate.
  Values reduceInBlocks(ValueRange seeds) {
    auto addItem = [&](Value index, ValueRange total) {
      return combineFlat(total, readFlat(index));
    };
    auto addBlock = [&](Value start, ValueRange total) {
      Value end =
          builder.min(builder.add(start, cost::additionsPerBlock), length);
      return combineFlat(total, builder.forLoop(builder.add(start, 1), end, 1,
                                                readFlat(start), addItem));
    };
    return builder.forLoop(zero, length, cost::additionsPerBlock, seeds,
                           addBlock);
  }

  /// One vector of prefixes for each scalar of an item, and views of those.
  Arrays scanScalars(ArrayRef<Array> results) {
    SmallVector<Type> parts = raiser.flattenTypes(types);
    auto vectors = llvm::map_to_vector(
        parts, [](Type part) { return getArrayType(part, 1); });
    auto scan = ScanOp::create(builder, vectors, length, ValueRange());
    builder.fill(scan.getItem(), length.getType(),
                 [&](ValueRange index) { return readFlat(index[0]); });
    parts.append(SmallVector<Type>(parts));
    builder.fill(scan.getCombine(), parts,
                 [&](ValueRange pair) { return combineFlat(pair); });
    Arrays views;
    for (auto [number, result] : llvm::enumerate(results))
      views.push_back(raiser.tabulate(result.extents, [&](ValueRange indices) {
        Values prefix = llvm::map_to_vector(scan.getResults(), [&](Value part) {
          return builder.read(part, indices[0], length);
        });
        return raiser.read(raiser.unflatten(prefix, types)[number],
                           indices.drop_front());
      }));
    return views;
  }

  /// Writes into `results` the prefixes of the items from `first` to `end`,
  /// each after `base` if there is one. `unused` is any flat item.
  Scanned scanRange(Value first, Value end, ValueRange unused,
                    ArrayRef<Array> results, ValueRange base = {}) {
    size_t count = unused.size();
    auto step = [&](Value index, ValueRange state) {
      Values item = readFlat(index);
      Values next = builder.ifElse(
          builder.equal(index, first), [&] { return item; },
          [&] { return combineFlat(state.take_front(count), item); });
      Arrays prefix = raiser.unflatten(
          base.empty() ? next : combineFlat(base, next), types);
      for (auto [part, array, result] :
           llvm::zip(prefix, state.drop_front(count), results))
        next.push_back(
            builder.insert(part.value, array, Span{index, {}}, result.extents));
      return next;
    };
    Values state = builder.forLoop(
        first, end, 1, concatenate(unused, getValues(results)), step);
    return {ValueRange(state).take_front(count),
            ValueRange(state).drop_front(count)};
  }

  /// Each block after the first starts afresh, so that a float sum does not add
  /// small items to a large total.
  Values scanInBlocks(ValueRange unused, const Arrays &results) {
    size_t count = unused.size();
    Value block = cost::getScanBlock(builder, length);
    Scanned first =
        scanRange(zero, builder.min(block, length), unused, results);
    auto addBlock = [&](Value start, ValueRange state) {
      ValueRange base = state.take_front(count);
      Scanned own =
          scanRange(start, builder.min(builder.add(start, block), length), base,
                    withValues(results, state.drop_front(count)), base);
      return concatenate(combineFlat(base, own.last), own.arrays);
    };
    Values state = builder.forLoop(
        block, length, block, concatenate(first.last, first.arrays), addBlock);
    return ValueRange(state).drop_front(count);
  }

  Raiser &raiser;
  LoopBuilder &builder;
  Arrays inputs;
  Block &operation;
  /// Of the parts of an item.
  SmallVector<Type> types;
  Value length, zero;
};

Raiser::Arrays Raiser::raiseFilter(ext::FilterOp op) {
  Array mask = get(op.getMask());
  Arrays inputs = getAll(op.getInputs());
  // Handles are counted, so their positions are filtered instead.
  bool gathers = holdsHandles(op.getInputs().getTypes());
  SmallVector<Type> vectors;
  for (const Array &input : inputs)
    vectors.push_back(input.value.getType());
  if (gathers)
    vectors = {getArrayType(builder.getI64Type(), 1)};
  auto filter =
      FilterOp::create(builder, builder.getI64Type(), vectors, mask.extents[0]);
  builder.fill(filter.getBody(), builder.getI64Type(), [&](ValueRange index) {
    Values yielded = {read(mask, index)};
    if (gathers)
      return concatenate(yielded, index);
    for (const Array &input : inputs)
      yielded.push_back(read(input, index));
    return yielded;
  });

  Value count = filter.getCount();
  Arrays results = {{count}};
  for (auto [number, input] : llvm::enumerate(inputs)) {
    Array kept = {filter.getArrays()[gathers ? 0 : number], {count}};
    auto gather = [&](ValueRange index) {
      return read(input, read(kept, index));
    };
    results.push_back(gathers ? tabulate({count}, gather) : kept);
  }
  return results;
}

Raiser::Arrays Raiser::raiseBuiltin(Operation &op) {
  if (isa<ext::SortOp, ext::GradeOp>(op)) {
    Array vector = get(op.getOperand(0));
    std::optional<Atom> atom = findAtomOf(vector.value, op.getAttr("atom"));
    if (!atom)
      return reject(op);
    Type type = getArrayType(getElementTypeOrSelf(op.getResult(0)), 1);
    return {{SortOp::create(builder, type, vector.value, uint32_t(*atom),
                            isa<ext::GradeOp>(op)),
             vector.extents}};
  }
  Operation *copy = builder.clone(op);
  copy->setOperands(getScalars(op.getOperands()));
  if (auto file = dyn_cast<ext::ReadFileOp>(copy)) {
    std::optional<Atom> atom = findAtomOf(file.getResult(), file.getAtomAttr());
    if (!atom)
      return reject(op);
    file.setAtom(StringRef(getName(*atom)));
  }
  return llvm::map_to_vector<2>(copy->getResults(), [&](Value result) {
    unsigned rank = getRank(result.getType());
    result.setType(getArrayType(getRaisedElement(result.getType()), rank));
    return rank ? Array{result,
                        {LengthOp::create(builder, builder.getI64Type(),
                                          result)}}
                : Array{result};
  });
}

Raiser::Arrays Raiser::raiseExtOp(Operation &op) {
  auto raiseLoop = [&](auto loop, Value counted) {
    return ItemLoop(*this, loop.getInputs(), loop.getCombine(), counted)
        .raise(loop);
  };
  return llvm::TypeSwitch<Operation *, Arrays>(&op)
      .Case([&](ext::ReduceOp loop) {
        return raiseLoop(loop, loop.getInputs()[0]);
      })
      .Case(
          [&](ext::ScanOp loop) { return raiseLoop(loop, loop.getInits()[0]); })
      .Case([&](ext::ScatterOp loop) {
        return raiseLoop(loop, loop.getPositions());
      })
      .Case([&](ext::FilterOp filter) { return raiseFilter(filter); })
      .Default([&](Operation *) { return raiseBuiltin(op); });
}

} // namespace remora::nest

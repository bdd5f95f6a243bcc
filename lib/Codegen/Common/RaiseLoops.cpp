//===- RaiseLoops.cpp - Control flow to the array form --------------------===//

#include "Raiser.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

Raiser::Arrays Raiser::raiseIf(scf::IfOp op) {
  auto raiseBranch = [&](Region &branch) {
    return branch.empty()
               ? Values()
               : flatten(raiseBlock(branch.front(), {}), op.getResultTypes());
  };
  return unflatten(builder.ifElse(
                       getScalar(op.getCondition()),
                       [&] { return raiseBranch(op.getThenRegion()); },
                       [&] { return raiseBranch(op.getElseRegion()); }),
                   op.getResultTypes());
}

Raiser::Arrays Raiser::raiseWhile(scf::WhileOp op) {
  TypeRange state = op->getOperandTypes(), passed = op.getResultTypes();
  auto copy = scf::WhileOp::create(builder, flattenTypes(passed),
                                   flatten(getAll(op.getInits()), state));
  builder.fill(copy.getBefore(), flattenTypes(state), [&](ValueRange values) {
    Arrays tested = raiseBlock(*op.getBeforeBody(), unflatten(values, state));
    return concatenate(tested[0].value,
                       flatten(ArrayRef(tested).drop_front(), passed));
  });
  builder.fill(copy.getAfter(), flattenTypes(passed), [&](ValueRange values) {
    return flatten(raiseBlock(*op.getAfterBody(), unflatten(values, passed)),
                   state);
  });
  return unflatten(copy.getResults(), passed);
}

Raiser::Arrays Raiser::raiseFor(scf::ForOp op) {
  auto kind = op->getAttrOfType<StringAttr>("remora.loop");
  if (kind && kind != "scatter")
    if (std::optional<Arrays> results = raiseMarkedLoop(op, kind))
      return *results;

  // An array that is only written into keeps its extents, and stays an array.
  Arrays inits = getAll(op.getInitArgs());
  auto isWrittenInto = [&](size_t number) {
    Operation *last = op.getYieldedValues()[number].getDefiningOp();
    return isa_and_present<tensor::InsertOp, tensor::InsertSliceOp>(last) &&
           last->getOperand(1) == op.getRegionIterArg(number);
  };
  auto pack = [&](ArrayRef<Array> state) {
    Values values;
    for (auto [number, array] : llvm::enumerate(state))
      values.append(isWrittenInto(number)
                        ? Values{array.value}
                        : flatten(array, op.getResult(number).getType()));
    return values;
  };
  auto unpack = [&](ValueRange values) {
    Arrays state;
    for (auto [number, type] : llvm::enumerate(op.getResultTypes())) {
      state.push_back(isWrittenInto(number)
                          ? Array{values[0], inits[number].extents}
                          : unflatten(values, type)[0]);
      values = values.drop_front(
          isWrittenInto(number) ? 1 : flattenTypes(type).size());
    }
    return state;
  };
  Values bounds = getScalars(op->getOperands().take_front(3));
  auto copy =
      scf::ForOp::create(builder, bounds[0], bounds[1], bounds[2], pack(inits));
  if (kind && kind == "scatter")
    copy->setAttr("remora.loop", kind);
  SmallVector<Type> types(copy.getBody()->getArgumentTypes());
  copy.getRegion().getBlocks().clear();
  builder.fill(copy.getRegion(), types, [&](ValueRange values) {
    Arrays arguments = unpack(values.drop_front());
    arguments.insert(arguments.begin(), {values[0]});
    return pack(raiseBlock(*op.getBody(), arguments));
  });
  return unpack(copy.getResults());
}

/// Gives nothing if the loop is not as its mark says, or holds handles.
std::optional<Raiser::Arrays> Raiser::raiseMarkedLoop(scf::ForOp op,
                                                      StringRef kind) {
  size_t count = kind == "scan" ? op.getNumResults() / 2
                                : op.getNumResults() - (kind == "filter");
  Values items(count);
  Value mask;
  for (Operation &inner : *op.getBody()) {
    if (auto number = inner.getAttrOfType<IntegerAttr>("remora.item");
        number && uint64_t(number.getInt()) < count)
      items[number.getInt()] = inner.getResult(0);
    if (inner.hasAttr("remora.mask"))
      mask = inner.getResult(0);
  }
  if (!count || llvm::is_contained(items, nullptr) ||
      (kind == "filter" && !mask) ||
      getConstantIntValue(op.getLowerBound()) != 0 ||
      llvm::any_of(items, [](Value item) {
        return isHandle(getElementTypeOrSelf(item));
      }))
    return std::nullopt;

  SmallVector<Type> types(ValueRange(items).getTypes());
  Value length = getScalar(op.getUpperBound());
  auto readItems = [&](Value index, ValueRange reads) {
    arrays[op.getInductionVar()] = {index};
    for (Value item : reads)
      bind(item, raiseOp(*item.getDefiningOp()));
    return getAll(reads);
  };
  // The body is the operator, once the reads of the item and the writes of the
  // result are left out.
  auto combine = [&](ArrayRef<Array> left, ArrayRef<Array> right) {
    SmallVector<Operation *> omitted;
    for (Value value :
         concatenate(items, op.getYieldedValues().drop_front(count)))
      omitted.push_back(value.getDefiningOp());
    skipped.insert_range(omitted);
    bind(op.getYieldedValues().drop_front(count),
         getAll(op.getInitArgs().drop_front(count)));
    bind(items, right);
    Arrays arguments = {{builder.constant(1)}};
    arguments.append(left.begin(), left.end());
    Arrays combined = raiseBlock(*op.getBody(), arguments);
    combined.truncate(count);
    return combined;
  };
  auto readFlat = [&](Value index) {
    return flatten(readItems(index, items), types);
  };
  auto combineFlat = [&](ValueRange operands) {
    return flatten(
        combine(unflatten(operands, types),
                unflatten(operands.drop_front(operands.size() / 2), types)),
        types);
  };
  SmallVector<Type> parts = flattenTypes(types);
  auto vectors = llvm::map_to_vector(parts, [](Type part) {
    return getArrayType(getElementTypeOrSelf(part), 1);
  });
  bool areSmall = llvm::all_of(types, isSmall);
  Arrays inits = getAll(op.getInitArgs());

  if (kind == "filter") {
    auto filter =
        FilterOp::create(builder, builder.getI64Type(), vectors, length);
    builder.fill(filter.getBody(), length.getType(), [&](ValueRange index) {
      return concatenate(readItems(index[0], mask)[0].value,
                         readFlat(index[0]));
    });
    Arrays results = {{filter.getCount()}};
    for (Value array : filter.getArrays())
      results.push_back({array, {filter.getCount()}});
    return results;
  }
  if (kind == "reduce" && areSmall)
    return unflatten(builder
                         .reduce(builder.constant(0), length,
                                 flatten(inits, types), readFlat, combineFlat)
                         .getResults(),
                     types);
  if (kind == "reduce") {
    // Large cells are reduced in blocks, so that a long float sum stays
    // accurate.
    constexpr int64_t blockSize = 256;
    auto absorb = [&](ValueRange total, ValueRange item) {
      return combineFlat(concatenate(total, item));
    };
    Values total = builder.forLoop(
        builder.constant(0), length, blockSize, flatten(inits, types),
        [&](Value start, ValueRange sum) {
          return absorb(
              sum, builder.forLoop(
                       builder.add(start, 1),
                       builder.min(builder.add(start, blockSize), length), 1,
                       readFlat(start), [&](Value index, ValueRange part) {
                         return absorb(part, readFlat(index));
                       }));
        });
    return unflatten(total, types);
  }
  if (kind != "scan" || !areSmall)
    return std::nullopt;

  auto scan = ScanOp::create(builder, vectors, length, ValueRange());
  builder.fill(scan.getItem(), length.getType(),
               [&](ValueRange index) { return readFlat(index[0]); });
  builder.fill(scan.getCombine(),
               llvm::to_vector(llvm::concat<Type>(parts, parts)), combineFlat);
  auto readPrefix = [&](Value index) {
    return unflatten(llvm::map_to_vector(scan.getResults(),
                                         [&](Value part) {
                                           return builder.read(part, index,
                                                               length);
                                         }),
                     types);
  };
  Arrays results = unflatten(
      builder.ifElse(
          builder.less(builder.constant(0), length),
          [&] { return flatten(readPrefix(builder.add(length, -1)), types); },
          [&] { return flatten(ArrayRef(inits).take_front(count), types); }),
      types);
  for (size_t number = 0; number < count; ++number)
    results.push_back(tabulate(
        concatenate(length,
                    ValueRange(inits[count + number].extents).drop_front()),
        [&](ValueRange indices) {
          return read(readPrefix(indices[0])[number], indices.drop_front());
        }));
  return results;
}

} // namespace remora::nest

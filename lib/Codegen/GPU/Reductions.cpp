//===- Reductions.cpp - Kernels for reduce, scan and filter ---------------===//

#include "Planner.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::offload {

/// Whether neighbouring items are neighbours in memory, and neighbouring cells
/// are not, so that only a warp for each cell would coalesce its loads.
bool Planner::isRowWise(nest::ReduceOp reduce) {
  if (!getRank())
    return true;
  const DenseSet<Value> &onItem =
      getDependents(reduce.getItem().getArgument(0));
  const DenseSet<Value> &onCell = getDependents(getIndices().back());
  bool found = false;
  reduce.getItem().walk([&](nest::ReadOp read) {
    Value last = read.getIndices().back();
    found |= onCell.contains(read) && onItem.contains(last) &&
             !onCell.contains(last);
  });
  return found;
}

Planner::Chunks Planner::cut(Value length, Value chunkLength) {
  return {length, chunkLength,
          host.max(host.ceilDiv(length, chunkLength), host.constant(1))};
}

Planner::Operator Planner::overChunks(const Operator &op, ValueRange hostArrays,
                                      Value chunkCount, bool isChunkMajor) {
  return {
      op.types,
      [=, this, arrays = Values(hostArrays)](ThreadCode &kernel, Value cell) {
        Reduction reduction = op.describe(kernel, cell);
        Value stride = kernel.capture(isChunkMajor ? countCells() : chunkCount);
        reduction.item = [=, &kernel](Value chunk) {
          Value offset = isChunkMajor
                             ? kernel.add(kernel.mul(chunk, stride), cell)
                             : kernel.add(kernel.mul(cell, stride), chunk);
          Values parts;
          for (auto [type, array] : llvm::zip(op.types, arrays))
            parts.push_back(kernel.loadAt(type, kernel.capture(array), offset));
          return parts;
        };
        return reduction;
      }};
}

/// Gives the total of each chunk of each cell. With one thread for each, the
/// chunk is the major axis, so that neighbouring threads take neighbouring
/// cells.
Values Planner::reduceChunks(const Operator &op, const Chunks &chunks,
                             int64_t threads) {
  ThreadCode kernel(*this, threads == 1          ? "thread_reduce"
                           : threads == warpSize ? "warp_reduce"
                                                 : "block_reduce");
  Value groups = countCells(chunks.count);
  auto pointers = llvm::map_to_vector(op.types, [&](Type type) {
    return kernel.addResult(getLiftedType(type), groups);
  });
  kernel.forEachGroup(groups, threads, [&](Value group) {
    Value minor = kernel.capture(threads == 1 ? countCells() : chunks.count);
    Value cell = kernel.div(group, minor), chunk = kernel.rem(group, minor);
    if (threads == 1)
      std::swap(cell, chunk);
    kernel.enterCell(kernel.locateCell(cell));
    Reduction reduction = op.describe(kernel, cell);
    Value chunkLength = kernel.capture(chunks.chunkLength),
          lower = kernel.mul(chunk, chunkLength);
    Value upper = kernel.min(kernel.add(lower, chunkLength),
                             kernel.capture(chunks.length));
    Values total = threads == 1 ? kernel.reduceInThread(reduction, lower, upper)
                   : threads == warpSize
                       ? kernel.reduceInWarp(reduction, lower, upper)
                       : kernel.reduceInBlock(reduction, lower, upper);
    kernel.ifThen(
        kernel.equal(kernel.rem(kernel.getThread(), kernel.constant(threads)),
                     kernel.constant(0)),
        [&] {
          for (auto [part, pointer] : llvm::zip(total, pointers))
            kernel.storeAt(part, pointer, group);
        });
  });
  return kernel.launch();
}

/// `whenMany()` if `count` is above 1, else `whenOne()`.
static Values chooseByCount(LoopBuilder &host, Value count,
                            function_ref<Values()> whenOne,
                            function_ref<Values()> whenMany) {
  if (std::optional<int64_t> known = getConstantIntValue(count))
    return *known > 1 ? whenMany() : whenOne();
  return host.ifElse(host.less(host.constant(1), count), whenMany, whenOne);
}

void Planner::planReduce(nest::ReduceOp reduce) {
  Values bounds = getOnHost({reduce.getLower(), reduce.getUpper()});
  Value length = host.max(host.sub(bounds[1], bounds[0]), host.constant(0));
  Operator op{
      llvm::to_vector(reduce.getResultTypes()), [&](ThreadCode &kernel, Value) {
        Reduction reduction =
            kernel.describe(reduce.getInits(), reduce.getItem(),
                            reduce.getCombine(), reduce.getCommutative());
        reduction.item = [&kernel, item = reduction.item,
                          lower = kernel.capture(bounds[0])](Value position) {
          return item(kernel.add(lower, position));
        };
        return reduction;
      }};

  int64_t threads = !getRank() ? blockSize : isRowWise(reduce) ? warpSize : 1;
  Value chunkLength = host.constant(threads * cost::itemsPerThread);
  if (threads == 1) {
    // A large frame keeps the device busy by itself.
    Value wanted = host.ceilDiv(host.constant(cost::busyThreads),
                                host.max(countCells(), host.constant(1)));
    chunkLength =
        host.max(host.mul(chunkLength, 4), host.ceilDiv(length, wanted));
  }
  Chunks chunks = cut(length, chunkLength);
  Values totals = reduceChunks(op, chunks, threads);
  lift(reduce.getResults(),
       chooseByCount(
           host, chunks.count, [&] { return totals; },
           [&] {
             return reduceChunks(
                 overChunks(op, totals, chunks.count, threads == 1),
                 {chunks.count, chunks.count, host.constant(1)}, threads);
           }));
}

/// A warp scans each chunk, going on from the scanned `totals` of those before.
Values Planner::scanChunks(const Operator &op, const Chunks &chunks,
                           size_t resultCount, ValueRange totals) {
  ThreadCode kernel(*this, "scan");
  Values pointers;
  for (Type type : ArrayRef(op.types).take_front(resultCount))
    pointers.push_back(kernel.addResult(
        getLiftedType(nest::getArrayType(type, 1)), countCells(chunks.length)));
  kernel.forEachGroup(countCells(chunks.count), warpSize, [&](Value group) {
    Value count = kernel.capture(chunks.count),
          length = kernel.capture(chunks.length);
    Value cell = kernel.div(group, count), chunk = kernel.rem(group, count);
    kernel.enterCell(kernel.locateCell(cell));
    Reduction reduction = op.describe(kernel, cell);
    Values before = reduction.identities;
    if (!totals.empty())
      before = kernel.ifElse(
          kernel.equal(chunk, kernel.constant(0)), [&] { return before; },
          [&] {
            return overChunks(op, totals, chunks.count, false)
                .describe(kernel, cell)
                .item(kernel.add(chunk, -1));
          });

    Value chunkLength = kernel.capture(chunks.chunkLength),
          lower = kernel.mul(chunk, chunkLength);
    Value upper = kernel.min(kernel.add(lower, chunkLength), length);
    kernel.forLoop(
        lower, upper, warpSize, before, [&](Value start, ValueRange carry) {
          Value position = kernel.add(start, kernel.getLane()),
                isInside = kernel.less(position, upper);
          Values items = kernel.ifElse(
              isInside, [&] { return reduction.item(position); },
              [&] { return reduction.identities; });
          Values prefixes =
              reduction.combine(carry, kernel.scanInWarp(reduction, items));
          kernel.ifThen(isInside, [&] {
            for (auto [prefix, pointer] : llvm::zip(prefixes, pointers))
              kernel.storeAt(prefix, pointer,
                             kernel.add(kernel.mul(cell, length), position));
          });
          return kernel.shareLastLane(prefixes);
        });
  });
  return kernel.launch();
}

Values Planner::scan(const Operator &op, Value length, size_t resultCount) {
  Chunks chunks = cut(length, host.constant(warpSize * cost::itemsPerThread));
  return chooseByCount(
      host, chunks.count,
      [&] { return scanChunks(op, chunks, resultCount, {}); },
      [&] {
        Operator ofTotals = overChunks(op, reduceChunks(op, chunks, warpSize),
                                       chunks.count, false);
        Values scanned =
            scanChunks(ofTotals, {chunks.count, chunks.count, host.constant(1)},
                       op.types.size(), {});
        return scanChunks(op, chunks, resultCount, scanned);
      });
}

void Planner::planScan(nest::ScanOp op) {
  Operator prefix{llvm::to_vector(op.getIdentities().getTypes()),
                  [&](ThreadCode &kernel, Value) {
                    return kernel.describe(op.getIdentities(), op.getItem(),
                                           op.getCombine(), false);
                  }};
  lift(op.getResults(),
       scan(prefix, getOnHost(op.getExtent())[0], op.getNumResults()));
}

void Planner::planFilter(nest::FilterOp filter) {
  Value length = filter.getExtent();
  Type integer = host.getI64Type();
  Operator counting{
      {integer}, [&](ThreadCode &kernel, Value) {
        return Reduction{
            {kernel.constant(0)},
            [&](Value position) {
              return Values{
                  toBits(kernel,
                         kernel.emitRegion(filter.getBody(), position)[0], 64)};
            },
            [&](ValueRange a, ValueRange b) {
              return Values{kernel.add(a[0], b[0])};
            },
            /*isCommutative=*/true};
      }};
  Value ends = scan(counting, length, 1)[0];

  // Only the count crosses to the host, which needs it to allocate the results.
  Kernel last(device, host, "count");
  Value one = host.constant(1),
        total = last.addResult(ends.getType(), one, Kernel::Start::Zeros);
  last.forEachGroup(host.min(length, one), 1, [&](Value) {
    last.storeAt(last.loadAt(integer, last.capture(ends),
                             last.add(last.capture(length), -1)),
                 total, last.constant(0));
  });
  Values results = last.launch();
  Value count = host.read(results[0], host.constant(0), one);

  ThreadCode kernel(*this, "compact");
  auto pointers = llvm::map_to_vector(filter.getArrays(), [&](Value array) {
    return kernel.addResult(array.getType(), count);
  });
  kernel.forEachGroup(length, 1, [&](Value position) {
    Values items = kernel.emitRegion(filter.getBody(), position);
    kernel.ifThen(items[0], [&] {
      Value offset = kernel.add(
          kernel.loadAt(integer, kernel.capture(ends), position), -1);
      for (auto [item, pointer] : llvm::zip(llvm::drop_begin(items), pointers))
        kernel.storeAt(item, pointer, offset);
    });
  });
  results.append(kernel.launch());
  lift(filter.getResults(), results);
}

} // namespace remora::offload

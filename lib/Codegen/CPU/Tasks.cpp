//===- Tasks.cpp - Loops as tasks for threads -----------------------------===//

#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

/// About how many scalar instructions make a task worth handing to a thread,
/// and the most tasks that one loop becomes.
static constexpr double workPerTask = 1 << 17;
static constexpr int64_t mostTasks = 256;

namespace {

class TaskSplitter {
public:
  explicit TaskSplitter(Operation *loop) : builder(loop), loop(loop) {}

  /// Returns whether the loop was replaced.
  bool run() {
    Value work = builder.createOrFold<arith::DivFOp>(estimateWork(loop),
                                                     makeFloat(workPerTask));
    wanted = builder.max(
        builder.createOrFold<arith::FPToSIOp>(builder.getI64Type(), work),
        builder.constant(1));
    if (getConstantIntValue(wanted) == 1)
      return false;
    range = cut(loop, wanted);
    Values results =
        llvm::TypeSwitch<Operation *, Values>(loop)
            .Case([&](ParallelOp map) { return splitMap(map); })
            .Case([&](ReduceOp reduce) { return splitReduce(reduce); })
            .Case([&](PrefixOp prefix) { return splitPrefix(prefix); })
            .Case([&](CompressOp compress) { return splitCompress(compress); });
    loop->replaceAllUsesWith(results);
    loop->erase();
    return true;
  }

private:
  /// A loop's range, in `count` chunks.
  struct Chunks {
    Value lower, upper, length, count;
  };

  Value makeFloat(double number) {
    return arith::ConstantOp::create(builder, builder.getF64FloatAttr(number));
  }

  /// A float, since a product of trip counts may overflow.
  Value estimateWork(Operation *op) {
    Value work = makeFloat(0);
    int64_t own = 1;
    for (Region &region : op->getRegions())
      for (Operation &inner : region.getOps()) {
        own += estimateCost(inner);
        if (inner.getNumRegions())
          work =
              builder.createOrFold<arith::AddFOp>(work, estimateWork(&inner));
      }
    work = builder.createOrFold<arith::AddFOp>(work, makeFloat(own));
    Value trips = makeFloat(estimateTrips(op));
    if (isa<TasksOp>(op))
      trips = makeFloat(mostTasks * workPerTask);
    else if (getLoopRange(op->getRegion(0)) && hoistRange(op, loop))
      trips = builder.createOrFold<arith::SIToFPOp>(builder.getF64Type(),
                                                    getLength(op));
    return builder.createOrFold<arith::MinimumFOp>(
        builder.createOrFold<arith::MulFOp>(work, trips),
        makeFloat(mostTasks * workPerTask));
  }

  Value getLength(Operation *op) {
    return builder.max(builder.sub(op->getOperand(1), op->getOperand(0)),
                       builder.constant(0));
  }

  Chunks cut(Operation *op, Value pieces) {
    Value total = getLength(op), one = builder.constant(1);
    Value length = builder.max(builder.ceilDiv(total, pieces), one);
    // Whole vectors in each chunk, as long as that leaves enough chunks.
    for (int64_t multiple : {16, 128})
      length =
          builder.select(builder.less(total, builder.constant(8 * multiple)),
                         length, builder.roundUp(length, multiple));
    return {op->getOperand(0), op->getOperand(1), length,
            builder.max(builder.ceilDiv(total, length), one)};
  }

  Values getBounds(const Chunks &chunks, Value number) {
    Value start = builder.add(chunks.lower, builder.mul(number, chunks.length));
    return {start,
            builder.min(builder.add(start, chunks.length), chunks.upper)};
  }

  Operation *cloneChunk(Value number, IRMapping &mapping) {
    Values bounds = getBounds(range, number);
    Operation *copy = builder.clone(*loop, mapping);
    copy->setOperands(0, 2, bounds);
    return copy;
  }

  Values splitMap(ParallelOp map) {
    // A short outer loop shares its tasks with the loop inside it.
    constexpr int64_t enoughTasks = 16;
    ParallelOp inner =
        estimateTrips(map) < enoughTasks || !getConstantIntValue(map.getUpper())
            ? findInnerMap(map)
            : nullptr;
    Chunks columns{{}, {}, {}, builder.constant(1)};
    if (inner)
      columns = cut(
          inner,
          builder.ceilDiv(builder.min(wanted, builder.constant(enoughTasks)),
                          range.count));
    builder.tasks(builder.mul(range.count, columns.count), [&](Value task) {
      Values innerBounds =
          inner ? getBounds(columns, builder.rem(task, columns.count))
                : Values();
      IRMapping mapping;
      cloneChunk(builder.div(task, columns.count), mapping);
      if (inner)
        mapping.lookup(inner.getOperation())->setOperands(innerBounds);
    });
    return {};
  }

  /// Runs `body` on scratch arrays that hold one value of each type for each
  /// chunk.
  Values withPartials(TypeRange types, function_ref<Values()> body) {
    for (Type type : types)
      partials.emplace_back(
          ScratchOp::create(builder, builder.getType<LLVM::LLVMPointerType>(),
                            range.count, type),
          type);
    Values results = body();
    for (auto [buffer, type] : partials)
      FreeOp::create(builder, buffer);
    return results;
  }

  Values loadPartials(Value number) {
    return llvm::map_to_vector(partials, [&](auto &partial) {
      return builder.load(partial.second, partial.first, number);
    });
  }

  void storePartials(ValueRange values, Value number) {
    for (auto [value, partial] : llvm::zip(values, partials))
      builder.store(value, partial.first, number);
  }

  Values splitReduce(ReduceOp reduce) {
    return withPartials(reduce.getResultTypes(), [&] {
      builder.tasks(range.count, [&](Value task) {
        IRMapping mapping;
        storePartials(cloneChunk(task, mapping)->getResults(), task);
      });
      ReduceOp total = builder.reduce(
          builder.constant(0), range.count, reduce.getInits(),
          [&](Value task) { return loadPartials(task); },
          [&](ValueRange operands) {
            return builder.apply(reduce.getCombine(), operands);
          });
      total.setCommutative(reduce.getCommutative());
      return Values(total.getResults());
    });
  }

  /// Leaves in the partials, for each chunk, the total of all the items before
  /// it.
  void sumEarlierChunks(ValueRange inits, bool isCommutative,
                        function_ref<Values(Value)> item,
                        function_ref<Values(ValueRange)> combine) {
    builder.tasks(builder.add(range.count, -1), [&](Value task) {
      Values bounds = getBounds(range, task);
      ReduceOp total =
          builder.reduce(bounds[0], bounds[1], inits, item, combine);
      total.setCommutative(isCommutative);
      storePartials(total.getResults(), builder.add(task, 1));
    });
    storePartials(inits, builder.constant(0));
    builder.forLoop(
        builder.constant(2), range.count, 1, {}, [&](Value task, ValueRange) {
          storePartials(combine(concatenate(loadPartials(builder.add(task, -1)),
                                            loadPartials(task))),
                        task);
          return Values();
        });
  }

  Values splitPrefix(PrefixOp prefix) {
    Block &combine = prefix.getCombine().front();
    bool isCommutative =
        llvm::hasNItems(combine, 2) &&
        combine.front().hasTrait<OpTrait::IsCommutative>() &&
        prefix.getInits().size() == 1 && combine.getArgument(0).hasOneUse() &&
        combine.getArgument(1).hasOneUse() && combine.front().hasOneUse();
    return withPartials(prefix.getInits().getTypes(), [&] {
      sumEarlierChunks(
          prefix.getInits(), isCommutative,
          [&](Value index) { return builder.apply(prefix.getItem(), index); },
          [&](ValueRange operands) {
            return builder.apply(prefix.getCombine(), operands);
          });
      builder.tasks(range.count, [&](Value task) {
        Values before = loadPartials(task);
        IRMapping mapping;
        cast<PrefixOp>(cloneChunk(task, mapping))
            .getInitsMutable()
            .assign(before);
      });
      return Values();
    });
  }

  Values splitCompress(CompressOp compress) {
    return withPartials(builder.getI64Type(), [&] {
      sumEarlierChunks(
          builder.constant(0), /*isCommutative=*/true,
          [&](Value index) {
            return Values{arith::ExtUIOp::create(
                builder, builder.getI64Type(),
                builder.apply(compress.getBody(), index)[0])};
          },
          [&](ValueRange counts) {
            return Values{builder.add(counts[0], counts[1])};
          });
      builder.tasks(range.count, [&](Value task) {
        Value start = builder.add(compress.getStart(), loadPartials(task)[0]);
        IRMapping mapping;
        auto chunk = cast<CompressOp>(cloneChunk(task, mapping));
        chunk.getStartMutable().assign(start);
        storePartials(chunk.getEnd(), task);
      });
      return loadPartials(builder.add(range.count, -1));
    });
  }

  LoopBuilder builder;
  Operation *loop;
  Value wanted;
  Chunks range;
  SmallVector<std::pair<Value, Type>> partials;
};

} // namespace

/// Whether `op`, or a function that it calls, reads input or writes a trace.
static bool hasOrderedEffects(Operation *op, DenseSet<Operation *> &seen) {
  return op
      ->walk([&](Operation *inner) {
        bool isOrdered = false;
        if (auto runtime = dyn_cast<RuntimeOp>(inner))
          isOrdered = runtime.getCallee() == "remoraRtTrace" ||
                      runtime.getCallee() == "remoraRtReadNumbers" ||
                      runtime.getCallee() == "remoraRtReadItems";
        else if (auto call = dyn_cast<CallOpInterface>(inner))
          if (Operation *callee = call.resolveCallable())
            isOrdered =
                seen.insert(callee).second && hasOrderedEffects(callee, seen);
        return isOrdered ? WalkResult::interrupt() : WalkResult::advance();
      })
      .wasInterrupted();
}

void splitIntoTasks(Region &body, LoopNotes &notes) {
  for (Operation &op : llvm::make_early_inc_range(body.getOps())) {
    if (isa<scf::SCFDialect>(op.getDialect())) {
      for (Region &region : op.getRegions())
        splitIntoTasks(region, notes);
    } else if (isa<ParallelOp, ReduceOp, PrefixOp, CompressOp>(op)) {
      Location loc = op.getLoc();
      notes.addFused(&op);
      DenseSet<Operation *> seen;
      notes.add(loc, hasOrderedEffects(&op, seen)
                         ? "one thread, because it reads or writes in order"
                     : TaskSplitter(&op).run()
                         ? "threads when the work is large"
                         : "one thread, because the work is small");
    }
  }
}

} // namespace remora::nest

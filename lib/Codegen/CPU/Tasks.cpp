//===- Tasks.cpp - Loops as tasks for threads -----------------------------===//

#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

static constexpr double mostWork =
    double(cost::mostTasks) * cost::instructionsPerTask;

/// The instructions of one run of the regions of `op`, loops aside.
static int64_t countOwnInstructions(Operation *op) {
  int64_t own = 1;
  for (Region &region : op->getRegions())
    for (Operation &inner : region.getOps())
      own += cost::countInstructions(inner);
  return own;
}

/// Whether the length of `op` is known by the time that `loop` starts.
static bool isMeasurable(Operation *op, Operation *loop) {
  auto counted = dyn_cast<CountedLoop>(op);
  return counted && !isa<TasksOp>(op) && hasFixedRange(counted, loop);
}

/// How often `op` is taken to run, if it is not measured at run time.
static double guessTrips(Operation *op) {
  return isa<TasksOp>(op) ? mostWork : cost::estimateTrips(op);
}

/// The most instructions that `op`, within `loop`, may be estimated to run.
static double boundWork(Operation *op, Operation *loop) {
  if (isMeasurable(op, loop) && !getConstantLength(cast<CountedLoop>(op)))
    return mostWork;
  double work = countOwnInstructions(op);
  for (Region &region : op->getRegions())
    for (Operation &inner : region.getOps())
      work += inner.getNumRegions() ? boundWork(&inner, loop) : 0;
  return std::min(work * guessTrips(op), mostWork);
}

namespace {

class TaskSplitter {
public:
  explicit TaskSplitter(DivisibleLoop loop) : builder(loop), loop(loop) {}

  /// Has a copy of the loop run in its stead when it would be a single task.
  void copyForShortRuns() {
    Value isShort = arith::CmpFOp::create(
        builder, arith::CmpFPredicate::OLT, estimateWork(loop),
        makeFloat(2 * cost::instructionsPerTask));
    Values results = builder.ifElse(
        isShort, [&] { return Values(builder.clone(*loop)->getResults()); },
        [&] { return Values(loop->getResults()); });
    auto choice = cast<scf::IfOp>(loop->getPrevNode());
    loop->moveBefore(choice.elseYield());
    for (auto [own, chosen] : llvm::zip(loop->getResults(), results))
      own.replaceAllUsesExcept(chosen, choice.elseYield());
    builder.setInsertionPoint(loop);
  }

  void run() {
    Value work = builder.createOrFold<arith::DivFOp>(
        estimateWork(loop), makeFloat(cost::instructionsPerTask));
    wanted = builder.max(
        builder.createOrFold<arith::FPToSIOp>(builder.getI64Type(), work),
        builder.constant(1));
    range = cut(loop, wanted);
    Values results =
        llvm::TypeSwitch<Operation *, Values>(loop)
            .Case([&](ParallelOp map) { return splitMap(map); })
            .Case([&](ReduceOp reduce) { return splitReduce(reduce); })
            .Case([&](PrefixOp prefix) { return splitPrefix(prefix); })
            .Case([&](CompressOp compress) { return splitCompress(compress); });
    loop->replaceAllUsesWith(results);
    loop->erase();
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
    for (Region &region : op->getRegions())
      for (Operation &inner : region.getOps())
        if (inner.getNumRegions())
          work =
              builder.createOrFold<arith::AddFOp>(work, estimateWork(&inner));
    work = builder.createOrFold<arith::AddFOp>(
        work, makeFloat(countOwnInstructions(op)));
    Value trips =
        isMeasurable(op, loop)
            ? builder.createOrFold<arith::SIToFPOp>(
                  builder.getF64Type(), getLength(cast<CountedLoop>(op)))
            : makeFloat(guessTrips(op));
    return builder.createOrFold<arith::MinimumFOp>(
        builder.createOrFold<arith::MulFOp>(work, trips), makeFloat(mostWork));
  }

  /// The length of `op`, computed before the loop.
  Value getLength(CountedLoop op) {
    IRMapping mapping;
    return builder.max(
        builder.sub(builder.recompute(op.getUpper(), loop, mapping),
                    builder.recompute(builder.getLower(op), loop, mapping)),
        builder.constant(0));
  }

  Chunks cut(CountedLoop op, Value pieces) {
    hoistRange(op, loop);
    Value total = getLength(op), one = builder.constant(1);
    Value length = builder.max(builder.ceilDiv(total, pieces), one);
    for (int64_t multiple : cost::chunkMultiples)
      length = builder.select(
          builder.less(total,
                       builder.constant(cost::leastRoundedChunks * multiple)),
          length, builder.roundUp(length, multiple));
    return {op.getLower(), op.getUpper(), length,
            builder.max(builder.ceilDiv(total, length), one)};
  }

  Values getBounds(const Chunks &chunks, Value number) {
    Value start = builder.add(chunks.lower, builder.mul(number, chunks.length));
    return {start,
            builder.min(builder.add(start, chunks.length), chunks.upper)};
  }

  Operation *cloneChunk(Value number, IRMapping &mapping) {
    Values bounds = getBounds(range, number);
    auto copy = cast<DivisibleLoop>(builder.clone(*loop, mapping));
    copy.setRange(bounds[0], bounds[1]);
    return copy;
  }

  Values splitMap(ParallelOp map) {
    // A short outer loop shares its tasks with the loop inside it.
    ParallelOp inner = cost::estimateTrips(map) < cost::enoughTasks ||
                               !getConstantIntValue(map.getUpper())
                           ? findInnerMap(map)
                           : nullptr;
    Chunks columns{{}, {}, {}, builder.constant(1)};
    if (inner)
      columns = cut(
          inner, builder.ceilDiv(
                     builder.min(wanted, builder.constant(cost::enoughTasks)),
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
      partials.emplace_back(builder.allocate(range.count, type), type);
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
        if (addsFloats(prefix.getCombine())) {
          Values bounds = getBounds(range, task);
          copyWithBases(builder, prefix, bounds[0], bounds[1], before);
          return;
        }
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
  DivisibleLoop loop;
  Value wanted;
  Chunks range;
  SmallVector<std::pair<Value, Type>> partials;
};

} // namespace

/// Whether `op`, or a function that it calls, reads input or writes a trace.
static bool hasOrderedEffects(Operation *op, DenseSet<Operation *> &seen) {
  return holdsOp(*op, [&](Operation *inner) {
    if (auto runtime = dyn_cast<RuntimeOp>(inner))
      return runtime.getOrdered();
    auto call = dyn_cast<CallOpInterface>(inner);
    Operation *callee = call ? call.resolveCallable() : nullptr;
    return callee && seen.insert(callee).second &&
           hasOrderedEffects(callee, seen);
  });
}

static Verdict<> checkTasks(DivisibleLoop loop) {
  if (DenseSet<Operation *> seen; hasOrderedEffects(loop, seen))
    return Refusal{"it reads or writes in order"};
  if (boundWork(loop, loop) < 2 * cost::instructionsPerTask)
    return Refusal{"the work is small"};
  return granted;
}

/// Whether `loop` is a small one that a sequential loop runs again and again,
/// as a factorisation does over its rows.
static bool isOftenShort(DivisibleLoop loop) {
  return isa<ParallelOp, ReduceOp>(*loop) &&
         loop->getParentOfType<LoopLikeOpInterface>() &&
         !getConstantLength(loop) &&
         (!containsLoop(loop.getLoopBody()) ||
          cost::findCap(loop.getUpper())) &&
         cost::countOps(loop) <= cost::mostOpsCopiedForShortRuns;
}

void splitIntoTasks(Region &body, const Machine &machine, StepLog &log) {
  for (Operation &op : llvm::make_early_inc_range(body.getOps())) {
    if (isa<scf::SCFDialect>(op.getDialect()))
      for (Region &region : op.getRegions())
        splitIntoTasks(region, machine, log);
    auto loop = dyn_cast<DivisibleLoop>(op);
    if (!loop)
      continue;
    noteFused(loop, log);
    if (Verdict<> verdict = checkTasks(loop);
        !log.admits("tasks", loop, verdict)) {
      log.note(op.getLoc(),
               "one thread, because " + verdict.getRefusal().reason);
      continue;
    }
    log.note(op.getLoc(), "threads when the work is large");
    TaskSplitter splitter(loop);
    if (isOftenShort(loop))
      splitter.copyForShortRuns();
    splitter.run();
  }
}

} // namespace remora::nest

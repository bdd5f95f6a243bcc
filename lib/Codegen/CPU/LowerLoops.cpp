//===- LowerLoops.cpp - Loops to scf, and tasks to functions --------------===//

#include "Passes.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Transforms/RegionUtils.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

static Values buildSerialLoop(DivisibleLoop op) {
  LoopBuilder builder(op);
  // The body is moved, not copied, so that deep nests take linear time.
  auto runBody = [&](Value index) {
    Block &body = op.getLoopBody().front();
    body.getArgument(0).replaceAllUsesWith(index);
    builder.getBlock()->getOperations().splice(
        builder.getInsertionPoint(), body.getOperations(), body.begin(),
        std::prev(body.end()));
    return Values(body.back().getOperands());
  };
  auto sweep = [&](ValueRange inits,
                   function_ref<Values(Value, ValueRange)> body) {
    return builder.forLoop(op.getLower(), op.getUpper(), 1, inits, body);
  };
  if (auto reduce = dyn_cast<ReduceOp>(*op))
    return sweep(reduce.getInits(), [&](Value index, ValueRange total) {
      return builder.combine(reduce.getCombine(), total, runBody(index));
    });
  if (auto compress = dyn_cast<CompressOp>(*op))
    return sweep(compress.getStart(), [&](Value index, ValueRange end) {
      Values items = runBody(index);
      return builder.ifElse(
          items[0],
          [&] {
            for (auto [item, buffer] :
                 llvm::zip(llvm::drop_begin(items), compress.getBuffers()))
              builder.store(item, buffer, end[0]);
            return Values{builder.add(end[0], 1)};
          },
          [&] { return Values(end); });
    });
  auto prefix = dyn_cast<PrefixOp>(*op);
  if (!prefix)
    return sweep({}, [&](Value index, ValueRange) { return runBody(index); });
  bool hasBases = !prefix.getBases().empty();
  Values totals = sweep(prefix.getInits(), [&](Value index, ValueRange total) {
    Values sums = builder.combine(prefix.getCombine(), total, runBody(index));
    Values stored =
        hasBases ? builder.combine(prefix.getCombine(), prefix.getBases(), sums)
                 : sums;
    for (auto [sum, buffer] : llvm::zip(stored, prefix.getBuffers()))
      builder.store(sum, buffer, builder.add(prefix.getOffset(), index));
    return sums;
  });
  return hasBases ? totals : Values();
}

void lowerLoop(DivisibleLoop loop) {
  loop->replaceAllUsesWith(buildSerialLoop(loop));
  loop->erase();
}

void lowerLoops(ModuleOp module) {
  module.walk([](DivisibleLoop loop) { lowerLoop(loop); });
}

/// A function that the runtime can run as a task. The context is added later.
static func::FuncOp createTaskFunction(LoopBuilder &builder, func::FuncOp owner,
                                       unsigned number) {
  OpBuilder before(owner);
  auto task = func::FuncOp::create(
      before, builder.getLoc(),
      (owner.getName() + ".task" + Twine(number)).str(),
      builder.getFunctionType(
          {builder.getType<LLVM::LLVMPointerType>(), builder.getI64Type()},
          {}));
  task.setPrivate();
  return task;
}

/// Calls the runtime's `callee`, which takes a task between `first` and `last`.
static void runTask(LoopBuilder &builder, StringRef callee, ValueRange first,
                    func::FuncOp task, Value last) {
  Value address = GlobalOp::create(builder, last.getType(),
                                   FlatSymbolRefAttr::get(task.getNameAttr()));
  builder.callRuntime(callee, concatenate(first, {address, last}), {},
                      /*fails=*/true);
}

static void outline(TasksOp tasks, func::FuncOp owner, unsigned number) {
  LoopBuilder outside(tasks), inside(tasks);
  func::FuncOp task = createTaskFunction(outside, owner, number);
  SetVector<Value> captured;
  getUsedValuesDefinedAbove(tasks.getBody(), captured);
  task.getBody().takeBody(tasks.getBody());
  Block &body = task.front();
  Value environment =
      body.insertArgument(0U, task.getArgumentTypes()[0], task.getLoc());
  inside.setInsertionPointToStart(&body);

  Value words =
      outside.allocate(outside.constant(captured.size()), outside.getI64Type());
  IRMapping copies;
  for (auto [word, value] : llvm::enumerate(captured)) {
    Value copy;
    if (Operation *op = value.getDefiningOp();
        isa_and_present<arith::ConstantOp, GlobalOp, LLVM::ZeroOp>(op)) {
      copy = inside.clone(*op)->getResult(0);
    } else {
      int64_t offset = word * (8 / getElementSize(value.getType()));
      outside.store(value, words, outside.constant(offset));
      copy = inside.load(value.getType(), environment, inside.constant(offset));
    }
    copies.map(value, copy);
  }
  // A constant may have uses all through the function, so those are not listed.
  task.walk([&](Operation *op) {
    for (OpOperand &use : op->getOpOperands())
      if (Value copy = copies.lookupOrNull(use.get()))
        use.set(copy);
  });
  body.back().erase();
  inside.setInsertionPointToEnd(&body);
  func::ReturnOp::create(inside);
  runTask(outside, "remoraRtParallel", tasks.getExtent(), task, words);
  FreeOp::create(outside, words);
  tasks.erase();
}

static void moveToLargeStack(func::FuncOp entry, unsigned number) {
  LoopBuilder builder(entry);
  func::FuncOp task = createTaskFunction(builder, entry, number);
  task.getBody().takeBody(entry.getBody());
  task.front().addArgument(builder.getI64Type(), task.getLoc());
  builder.setInsertionPointToStart(entry.addEntryBlock());
  runTask(builder, "remoraRtOnLargeStack", {}, task, entry.getArgument(0));
  func::ReturnOp::create(builder);
}

void outlineTasks(ModuleOp module) {
  auto functions = llvm::to_vector(module.getOps<func::FuncOp>());
  bool recurses = llvm::any_of(functions, [](func::FuncOp function) {
    return function->hasAttr(recursiveMark);
  });
  for (func::FuncOp function : functions) {
    unsigned count = 0;
    function.walk([&](TasksOp tasks) { outline(tasks, function, count++); });
    if (recurses && function.isPublic())
      moveToLargeStack(function, count);
    function->removeAttr(recursiveMark);
  }
}

} // namespace remora::nest

//===- Offload.cpp - Dividing a module between host and device ------------===//

#include "Planner.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Transforms/RegionUtils.h"
#include "remora/Codegen/Common/Rewrites.h"
#include "remora/Codegen/Common/ShortFloats.h"

using namespace mlir;

namespace remora::offload {

#define GEN_PASS_DEF_OFFLOADPASS
#include "remora/Codegen/GPU/Passes.h.inc"

namespace {

class Offloader {
public:
  explicit Offloader(bool explain) : explain(explain) {}
  void run(ModuleOp module);

private:
  func::FuncOp findCallee(func::CallOp call) {
    return symbols.lookupNearestSymbolFrom<func::FuncOp>(call,
                                                         call.getCalleeAttr());
  }
  void inlineCalls(Operation *root);
  void offloadNest(Operation *root);
  void offloadIn(Region &region);
  void findUpdatedArrays(func::FuncOp function);
  bool takesPartOfUpdated(Operation *root);
  Value fetch(Value array, Operation *user);
  void fetchIn(Region &region);

  bool explain;
  SymbolTableCollection symbols;
  DeviceModule device;
  DenseMap<Type, func::FuncOp> fetchFunctions;
  /// Arrays whose contents the host is known to have.
  DenseSet<Value> onHost;
  /// The versions of arrays that the host updates again and again.
  DenseSet<Value> updated;
};

struct Offload : impl::OffloadPassBase<Offload> {
  using OffloadPassBase::OffloadPassBase;
  void runOnOperation() override { Offloader(explain).run(getOperation()); }
};

} // namespace

/// A kernel makes no calls. Stops when the nest has grown too much.
void Offloader::inlineCalls(Operation *root) {
  int64_t budget = cost::mostOpsInlinedInNest;
  for (bool changed = true; changed && budget > 0;) {
    changed = false;
    root->walk([&](func::CallOp call) {
      func::FuncOp callee = findCallee(call);
      if (budget <= 0 || callee.isDeclaration() ||
          callee->hasAttr(nest::recursiveMark))
        return;
      callee.walk([&](Operation *) { --budget; });
      call.replaceAllUsesWith(
          LoopBuilder(call).apply(callee.getBody(), call.getOperands()));
      call.erase();
      changed = true;
    });
  }
}

void Offloader::findUpdatedArrays(func::FuncOp function) {
  for (auto [use, update] : nest::findUpdateFlow(function.getBody())) {
    if (!nest::isRepeated(update) || !nest::isRepeated(use->getOwner()))
      continue;
    // An array that each step makes afresh has cost its size already.
    Operation *maker = use->get().getDefiningOp();
    if (!maker || !Planner::isNest(maker) || isa<nest::ScatterOp>(maker))
      updated.insert(use->get());
  }
}

/// Whether `root` needs only a part of such an array. A kernel would need all
/// of it copied to the device after each update.
bool Offloader::takesPartOfUpdated(Operation *root) {
  nest::IndexAnalysis analysis;
  auto isPart = [&](Operation *user, ValueRange extents) {
    nest::Polynomial steps = 1, whole = 1;
    for (Value extent : extents)
      whole = whole * analysis.getUnclamped(extent);
    for (Operation *op = user; op != root->getParentOp();
         op = op->getParentOp()) {
      Values lengths;
      if (auto loop = dyn_cast<nest::CountedLoop>(op))
        lengths = {loop.getUpper()};
      else if (auto contract = dyn_cast<nest::ContractOp>(op))
        lengths = contract.getFrame();
      for (Value length : lengths)
        steps = steps * analysis.getUnclamped(length);
    }
    return !nest::isMostOf(steps, whole) &&
           whole.getConstant().value_or(INT64_MAX) > cost::elementsPerLaunch;
  };
  bool takesPart = false, takesWhole = false;
  root->walk([&](Operation *op) {
    auto note = [&](Value array, ValueRange extents) {
      if (updated.contains(array) && !nest::isDefinedIn(array, root))
        (isPart(op, extents) ? takesPart : takesWhole) = true;
    };
    if (auto read = dyn_cast<nest::ReadOp>(op))
      note(read.getArray(), read.getExtents());
    else if (auto scatter = dyn_cast<nest::ScatterOp>(op))
      note(scatter.getDestinations()[0], scatter.getLength());
  });
  return takesPart && !takesWhole;
}

void Offloader::offloadNest(Operation *root) {
  Operation *before = root->getPrevNode();
  device = {device.module, device.symbolCount};
  Values results;
  if (takesPartOfUpdated(root))
    device.refuse("it takes a part of an array that a loop updates in place");
  else
    results = Planner(device, root).planRoot();
  if (explain && device.obstacle.empty())
    emitRemark(root->getLoc())
        << "loop nest on the device; kernels: "
        << (device.kinds.empty() ? "none" : llvm::join(device.kinds, ", "));
  else if (explain)
    emitRemark(root->getLoc())
        << "loop nest on the host, because " << device.obstacle;

  if (device.obstacle.empty()) {
    for (auto [old, result] : llvm::zip(root->getResults(), results))
      if (updated.erase(old))
        updated.insert(result);
    root->replaceAllUsesWith(results);
    return root->erase();
  }
  while (root->getPrevNode() != before)
    root->getPrevNode()->erase();
  for (Operation *symbol : device.created)
    symbol->erase();
}

void Offloader::offloadIn(Region &region) {
  for (Operation &op : llvm::make_early_inc_range(region.getOps())) {
    if (Planner::isNest(&op))
      offloadNest(&op);
    else if (isa<scf::SCFDialect>(op.getDialect()))
      for (Region &inner : op.getRegions())
        offloadIn(inner);
  }
}

Value Offloader::fetch(Value array, Operation *user) {
  Type type = array.getType();
  func::FuncOp &function = fetchFunctions[type];
  if (!function) {
    OpBuilder outside(device.module);
    function = func::FuncOp::create(outside, device.module.getLoc(),
                                    "remora.fetch." +
                                        std::to_string(fetchFunctions.size()),
                                    outside.getFunctionType(type, type));
    function.setPrivate();
    function->setAttr(fetchMark, outside.getUnitAttr());
  }
  LoopBuilder builder(user);
  auto call = func::CallOp::create(builder, function, array);
  call->setAttr(nest::returnsMark, builder.getDenseI32ArrayAttr({0}));
  return call.getResult(0);
}

/// Whether the arrays that `op` is given or makes may all be on the device.
static bool passesArraysOn(Operation *op) {
  if (isa<func::CallOp, func::ReturnOp, scf::YieldOp, scf::ConditionOp,
          nest::LengthOp>(op))
    return true;
  return op
      ->walk([](func::CallOp call) {
        return llvm::any_of(call.getResults(), isArray)
                   ? WalkResult::interrupt()
                   : WalkResult::advance();
      })
      .wasInterrupted();
}

void Offloader::fetchIn(Region &region) {
  for (Operation &op : llvm::make_early_inc_range(region.getOps())) {
    if (passesArraysOn(&op)) {
      for (Region &inner : op.getRegions())
        fetchIn(inner);
      continue;
    }
    // An insert must see a fetched array even if the host made it: that is how
    // it learns that the device may have a copy to drop.
    bool writes = nest::holds<nest::InsertOp>(op);
    SetVector<Value> needed;
    nest::forEachInput(&op, [&](Value input) {
      if (isArray(input) && (writes || !onHost.contains(input)))
        needed.insert(input);
    });
    for (Value array : needed)
      array.replaceUsesWithIf(fetch(array, &op), [&](OpOperand &use) {
        return op.isAncestor(use.getOwner());
      });
    onHost.insert_range(op.getResults());
  }
}

static bool isInNest(Operation *op) {
  while ((op = op->getParentOp()))
    if (Planner::isNest(op))
      return true;
  return false;
}

/// Leaves only the forms of scatters and contractions that have kernels.
static void prepareNests(func::FuncOp function) {
  function.walk([](Operation *op) {
    if (auto contract = dyn_cast<nest::ContractOp>(op))
      separateFinish(contract);
    else if (auto scatter = dyn_cast<nest::ScatterOp>(op);
             scatter && isInNest(op))
      lowerScatter(scatter);
  });
}

void Offloader::run(ModuleOp module) {
  auto functions = llvm::to_vector(module.getOps<func::FuncOp>());
  auto builder = OpBuilder::atBlockEnd(module.getBody());
  device = {
      gpu::GPUModuleOp::create(builder, module.getLoc(), "remora.kernels")};
  // A function that another nest calls runs on the host, many times over.
  DenseSet<Operation *> calledByNests;
  for (func::FuncOp function : functions) {
    if (function->hasAttr(nest::recursiveMark) && explain)
      emitRemark(
          function.getLoc(),
          "this function is recursive, so its control flow is on the host");
    function.walk<WalkOrder::PreOrder>([&](Operation *op) {
      if (!Planner::isNest(op))
        return WalkResult::advance();
      inlineCalls(op);
      op->walk(
          [&](func::CallOp call) { calledByNests.insert(findCallee(call)); });
      return WalkResult::skip();
    });
  }
  for (func::FuncOp function : functions) {
    if (!calledByNests.contains(function)) {
      findUpdatedArrays(function);
      prepareNests(function);
      offloadIn(function.getBody());
    }
    // What the host writes into must be fetched, and inserts show where.
    function.walk([](nest::ScatterOp scatter) { lowerScatter(scatter); });
  }

  IRRewriter rewriter(builder);
  (void)runRegionDCE(rewriter, module->getRegions());
  nest::makeRemaindersTotal(device.module);
  nest::lowerShortFloats(device.module, /*convertsHalves=*/false);
  if (!device.module.getBody()->empty())
    for (func::FuncOp function : functions)
      fetchIn(function.getBody());
}

} // namespace remora::offload

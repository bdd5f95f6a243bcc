//===- Schedule.cpp - When value definitions are evaluated ----------------===//

#include "Draft.h"
#include "mlir/IR/Builders.h"
#include "mlir/Interfaces/FunctionInterfaces.h"

using namespace mlir;
using namespace remora;

namespace {
class ValueScheduler {
public:
  explicit ValueScheduler(ModuleOp module) : symbols(module) {}

  /// Refers, just before `user`, to each value that it may need and that no
  /// earlier call did, dependencies first.
  void scheduleFor(Operation *user) {
    visit(user, [&](DefOp value) {
      auto ref = dyn_cast<RefOp>(user);
      if (ref && ref.getDefinition() == value.getSymName())
        return;
      OpBuilder builder(user);
      RefOp::create(builder, user->getLoc(), value.getType(),
                    value.getSymName());
    });
  }

  void startEntry() { seen.clear(); }

  /// Whether evaluating `value` could refer to `value`.
  bool needsItself(DefOp value) {
    seen.clear();
    visit(value, [](DefOp) {});
    return seen.contains(value);
  }

private:
  void visit(Operation *op, llvm::function_ref<void(DefOp)> onValue) {
    op->walk([&](RefOp ref) {
      auto def = symbols.lookup<DefOp>(ref.getDefinitionAttr().getAttr());
      if (!seen.insert(def).second)
        return;
      visit(def, onValue);
      if (!def.isAbstraction())
        onValue(def);
    });
  }

  SymbolTable symbols;
  DenseSet<Operation *> seen;
};
} // namespace

/// The definitions that refer to a later one, or to such a definition.
static DenseSet<Operation *> findPossibleCycles(ModuleOp module) {
  DenseSet<Operation *> suspects;
  llvm::StringSet<> acyclic;
  for (DefOp def : module.getOps<DefOp>()) {
    WalkResult result = def.walk([&](RefOp ref) {
      return acyclic.contains(ref.getDefinition()) ? WalkResult::advance()
                                                   : WalkResult::interrupt();
    });
    if (result.wasInterrupted())
      suspects.insert(def);
    else
      acyclic.insert(def.getSymName());
  }
  return suspects;
}

LogicalResult inference::scheduleValueDefinitions(ModuleOp module) {
  ValueScheduler scheduler(module);
  DenseSet<Operation *> suspects = findPossibleCycles(module);
  for (DefOp def : module.getOps<DefOp>())
    if (!def.isAbstraction() && suspects.contains(def) &&
        scheduler.needsItself(def))
      return emitError(def.getLoc())
             << def.getDisplayName() << " is defined in terms of itself";

  for (auto entry : module.getOps<FunctionOpInterface>()) {
    for (Block &block : entry.getFunctionBody()) {
      scheduler.startEntry();
      for (Operation &op : block)
        scheduler.scheduleFor(&op);
    }
  }
  return success();
}

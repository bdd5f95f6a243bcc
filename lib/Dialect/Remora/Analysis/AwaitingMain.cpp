//===- AwaitingMain.cpp - Values that main's arguments settle -------------===//

#include "AwaitingMain.h"
#include "Module.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

bool inference::hasHoles(Operation *root) {
  bool isFound = false;
  root->walk([&](PrimitiveOp op) {
    for (const Term &term : getTerms(op.getTerms()))
      forEachFreeVariable(
          term, [&](Variable variable) { isFound |= isHole(variable); });
  });
  return isFound;
}

static bool hasCellRanks(DefOp def) {
  auto function = getYielded(def.getBody()).getDefiningOp<FnOp>();
  return function && llvm::any_of(function.getBody().getArgumentTypes(),
                                  llvm::IsaPred<UnknownType>);
}

/// Adds to `defs` every definition that they use.
static void addUsed(SetVector<Operation *> &defs, const SymbolTable &symbols) {
  for (size_t i = 0; i < defs.size(); ++i)
    defs[i]->walk([&](RefOp ref) {
      if (Operation *used = symbols.lookup(ref.getDefinition()))
        defs.insert(used);
    });
}

/// The values with holes that `main` uses and nothing else does, and every
/// definition between them and `main`.
static SetVector<Operation *> findAwaiting(ModuleOp module) {
  SymbolTable symbols(module);
  auto main = symbols.lookup<DefOp>("main");
  if (!main || !hasCellRanks(main))
    return {};
  SetVector<Operation *> underMain, elsewhere, awaiting;
  underMain.insert(main);
  addUsed(underMain, symbols);
  DenseMap<Operation *, SmallVector<Operation *>> users;
  for (Operation &op : module.getOps())
    op.walk([&](RefOp ref) {
      Operation *used = symbols.lookup(ref.getDefinition());
      if (!used)
        return;
      if (underMain.contains(&op))
        users[used].push_back(&op);
      else if (isa<DefOp>(op) || !ref.use_empty())
        elsewhere.insert(used);
    });
  addUsed(elsewhere, symbols);

  for (Operation *def : underMain)
    if (!elsewhere.contains(def) && !cast<DefOp>(def).isAbstraction() &&
        hasHoles(def))
      awaiting.insert(def);
  for (size_t i = 0; i < awaiting.size(); ++i)
    awaiting.insert_range(users.lookup(awaiting[i]));
  return awaiting;
}

static bool failsOnlyForOpenHoles(ModuleOp module) {
  Draft draft(module);
  draft.reporter.mode = Reporter::Mode::Silent;
  ElaborationState state(draft);
  draftModule(state);
  if (draft.reporter.hasFailed)
    return false;
  state.rows.closeModule();
  return draft.reporter.hasFailed;
}

OwningOpRef<ModuleOp> inference::dropValuesAwaitingMain(ModuleOp module) {
  if (findAwaiting(module).empty() || !failsOnlyForOpenHoles(module))
    return nullptr;
  OwningOpRef<ModuleOp> copy = module.clone();
  SetVector<Operation *> awaiting = findAwaiting(*copy);
  SymbolTable symbols(*copy);
  copy->walk([&](RefOp ref) {
    if (ref.use_empty() &&
        awaiting.contains(symbols.lookup(ref.getDefinition())))
      ref.erase();
  });
  for (Operation *def : awaiting)
    def->erase();
  return copy;
}

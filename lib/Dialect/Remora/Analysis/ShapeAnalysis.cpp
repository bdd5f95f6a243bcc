//===- ShapeAnalysis.cpp - Shape and type inference -----------------------===//

#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "AwaitingMain.h"
#include "Module.h"
#include "remora/Dialect/Remora/IR/Library.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/Support/thread.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

static const char *describeAtoms(AtomSet allowed) {
  static constexpr std::pair<AtomSet, const char *> classes[] = {
      {atoms::integers, "an integer"},
      {atoms::complexes, "a complex"},
      {atoms::inexact, "a float"},
      {atoms::numbers, "a number"}};
  for (auto [set, description] : classes)
    if (set.includes(allowed))
      return description;
  return "a base type";
}

/// Elaboration recurses as deeply as the program's functions call one another,
/// and the caller's stack may be small.
static void runOnLargeStack(llvm::function_ref<void()> work) {
  constexpr unsigned stackBytes = 512U << 20;
  llvm::thread(std::optional(stackBytes), work).join();
}

static LogicalResult checkLinked(Operation *module) {
  SymbolTableCollection symbols;
  WalkResult result = module->walk([&](RefOp ref) -> WalkResult {
    if (!isUnlinked(ref, symbols))
      return WalkResult::advance();
    return emitError(ref.getLoc(), "there is no remora.def @")
           << ref.getDefinition() << "; run --remora-link-library first";
  });
  return failure(result.wasInterrupted());
}

ShapeAnalysis::ShapeAnalysis(Operation *module) {
  module->getContext()->getOrLoadDialect<RemoraDialect>();
  if (failed(checkLinked(module)))
    return;
  runOnLargeStack([&] {
    auto source = cast<ModuleOp>(module);
    OwningOpRef<ModuleOp> reduced = dropValuesAwaitingMain(source);
    Draft draft(reduced ? *reduced : source);
    ElaborationState state(draft);
    elaborateModule(state);
    if (!draft.reporter.hasFailed)
      elaborated = finishDraft(draft);
  });
}

/// `type` as source text, quantified over its unknowns.
static std::string describeMostGeneral(Unifier &unifier, ArrayType type) {
  MLIRContext *context = type.getContext();
  SmallVector<Variable> unknowns, types, indices;
  SmallVector<std::string> conditions;
  auto name = [&](Variable variable) -> std::optional<Term> {
    size_t position = llvm::find(unknowns, variable) - unknowns.begin();
    bool isType = variable.getSort() == Sort::Atom;
    AtomBounds *bounds =
        isType ? unifier.getBounds(VariableType::get(context, variable))
               : nullptr;
    if (bounds && llvm::has_single_bit(bounds->allowed.bits))
      return getAtomType(context, bounds->getDefault());
    Variable named =
        Variable::named(variable.getSort(), "#" + std::to_string(position));
    if (position == unknowns.size()) {
      unknowns.push_back(variable);
      (isType ? types : indices).push_back(named);
      if (bounds && bounds->allowed != atoms::anything)
        conditions.push_back(chooseBoundName(Sort::Atom, types.size() - 1) +
                             " is " + describeAtoms(bounds->allowed));
    }
    return getTerm(context, named);
  };
  type = substituteType(type, name);
  if (!indices.empty())
    type = ArrayType::get(quantify(Quantifier::Pi, indices, type));
  if (!types.empty())
    type = ArrayType::get(quantify(Quantifier::Forall, types, type));
  std::string text = toSource(type, Audience::Person);
  return conditions.empty() ? text
                            : text + " where " + llvm::join(conditions, ", ");
}

std::vector<DefinitionType> remora::inferDefinitionTypes(ModuleOp module) {
  std::vector<DefinitionType> definitions;
  runOnLargeStack([&] {
    Draft draft(module);
    ElaborationState state(draft);
    // A value's holes are settled by its uses, wherever those are.
    if (hasHoles(module)) {
      draft.reporter.mode = Reporter::Mode::Silent;
      elaborateModule(state);
      draft.unifier.getRows().takeSince(0);
    }
    for (DefOp def : module.getOps<DefOp>()) {
      if (!def.isPublic())
        continue;
      draft.reporter.mode = Reporter::Mode::Trial;
      ArrayType type = state.definitions.findMostGeneralType(def);
      bool isCertain = type && draft.reporter.mode == Reporter::Mode::Trial;
      definitions.push_back(
          {def.getDisplayName().str(),
           isCertain ? describeMostGeneral(draft.unifier, type) : ""});
    }
  });
  return definitions;
}

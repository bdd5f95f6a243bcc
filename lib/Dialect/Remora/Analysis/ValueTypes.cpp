//===- ValueTypes.cpp - The types of a program's parts, for editors -------===//

#include "remora/Dialect/Remora/Analysis/ValueTypes.h"
#include "Module.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

/// Describes each value in the draft of `instance`. An unknown keeps one name
/// throughout, and unless `isGeneral` an open number gets its default type.
static void describeValues(Unifier &unifier, Instance &instance, bool isGeneral,
                           DenseMap<Value, std::string> &texts) {
  MLIRContext *context = instance.holder.getContext();
  std::map<Variable, Term> names;
  std::map<Sort, size_t> counts;
  auto name = [&](Variable variable) -> std::optional<Term> {
    if (!variable.isUnknown())
      return std::nullopt;
    Sort sort = variable.getSort();
    AtomBounds *bounds =
        sort == Sort::Atom
            ? unifier.getBounds(VariableType::get(context, variable))
            : nullptr;
    if (bounds && bounds->allowed != atoms::anything &&
        (!isGeneral || llvm::has_single_bit(bounds->allowed.bits)))
      return getAtomType(context, bounds->getDefault());
    if (!names.contains(variable))
      names.emplace(
          variable,
          getTerm(context, Variable::named(
                               sort, chooseBoundName(sort, counts[sort]++))));
    return names.at(variable);
  };
  auto describe = [&](ValueRange values) {
    for (Value value : values)
      if (auto type = dyn_cast<ArrayType>(value.getType()))
        texts[value] = toSource(substituteType(unifier.resolve(type), name),
                                Audience::Person);
  };
  instance.holder->walk<WalkOrder::PreOrder>([&](Block *block) {
    describe(block->getArguments());
    for (Operation &op : *block)
      describe(op.getResults());
  });
}

DenseMap<Value, TypeTexts> remora::inferValueTypes(ModuleOp module) {
  Draft draft(module);
  draft.reporter.mode = Reporter::Mode::Silent;
  ElaborationState state(draft);
  elaborateModule(state);
  size_t usedCount = draft.instances.size();
  DenseSet<Operation *> used;
  for (Instance &instance : draft.instances)
    used.insert(instance.source);
  for (DefOp def : module.getOps<DefOp>())
    if (!def.getLibrary() && !used.contains(def))
      state.definitions.findMostGeneralType(def);

  DenseMap<Value, std::string> texts;
  for (auto [position, instance] : llvm::enumerate(draft.instances))
    describeValues(draft.unifier, instance, position >= usedCount, texts);
  // What was left pending is drafted, for each use, as an op like itself.
  DenseMap<std::pair<Location, OperationName>, SmallVector<Value>> drafts;
  draft.scratch->walk([&](Operation *op) {
    llvm::append_range(drafts[{op->getLoc(), op->getName()}], op->getResults());
  });

  DenseMap<Value, TypeTexts> types;
  DenseSet<Value> pending;
  auto add = [&](Value source, Value drafted) {
    if (auto found = texts.find(drafted); found != texts.end())
      types[source].insert(found->second);
  };
  for (const Scope &scope : state.scopes.getAll()) {
    for (auto [source, entity] : scope.values) {
      Operation *op = source.getDefiningOp();
      if (entity.value)
        add(source, entity.value);
      else if (op && pending.insert(source).second)
        for (Value drafted : drafts[{op->getLoc(), op->getName()}])
          add(source, drafted);
    }
  }
  return types;
}

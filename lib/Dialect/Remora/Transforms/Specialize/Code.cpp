//===- Code.cpp - What is known of source functions -----------------------===//

#include "Code.h"
#include <set>

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

/// The abstraction that is the whole body of `op`, if there is one.
static Operation *getOnlyAbstraction(Operation *op) {
  if (op->getNumRegions() != 1)
    return nullptr;
  Block &block = op->getRegion(0).front();
  return llvm::hasNItems(block, 2) &&
                 isa<FnOp, TypeFnOp, IndexFnOp>(block.front())
             ? &block.front()
             : nullptr;
}

bool Code::isLibrary() const {
  return isa<PrimitiveOp>(op) || (definition && DefOp(definition).getLibrary());
}

bool Code::isCurried() const { return getOnlyAbstraction(op); }

CodeAnalysis::Definitions CodeAnalysis::findReferences(Operation *op) const {
  Definitions found;
  op->walk([&](RefOp ref) { found.insert(resolve(ref)); });
  return found;
}

CodeAnalysis::Definitions CodeAnalysis::close(Definitions definitions) {
  for (size_t i = 0; i < definitions.size(); ++i) {
    auto def = cast<DefOp>(definitions[i]);
    if (!def.isAbstraction())
      continue;
    auto [direct, isNew] = references.try_emplace(def);
    if (isNew)
      direct->second = findReferences(def);
    definitions.insert_range(direct->second);
  }
  return definitions;
}

SmallVector<DefOp> CodeAnalysis::findValueDefinitions(Operation *op) {
  SmallVector<DefOp> values;
  for (Operation *reached : close(findReferences(op)))
    if (auto def = cast<DefOp>(reached); !def.isAbstraction())
      values.push_back(def);
  return values;
}

static SmallVector<Variable> findFreeVariables(Operation *root) {
  SmallVector<Variable> free;
  // No name is bound both inside and around the op, so a set is enough.
  std::set<Variable> known;
  DenseSet<Type> scanned;
  auto scan = [&](const Term &term) {
    const auto *type = std::get_if<Type>(&term);
    if (type && !scanned.insert(*type).second)
      return;
    forEachFreeVariable(term, [&](Variable variable) {
      if (known.insert(getBinder(variable)).second)
        free.push_back(getBinder(variable));
    });
  };
  root->walk([&](Operation *op) {
    for (Variable binder : getBinders(op->getAttrOfType<ArrayAttr>("binds")))
      known.insert(binder);
  });
  root->walk([&](Operation *op) {
    for (Type type : op->getOperandTypes())
      scan(type);
    for (Type type : op->getResultTypes())
      scan(type);
    if (auto dim = dyn_cast<DimOp>(op))
      scan(dim.getDim().getValue());
    if (isa<BoxOp, PrimitiveOp, TypeAppOp, IndexAppOp>(op))
      llvm::for_each(getTerms(op->getAttrOfType<ArrayAttr>(
                         isa<BoxOp>(op) ? "indices" : "terms")),
                     scan);
  });
  return free;
}

const Code &CodeAnalysis::get(Operation *op) {
  auto [entry, isNew] = codes.try_emplace(op);
  Code &code = entry->second;
  if (!isNew)
    return code;
  code.op = op;
  code.variables = findFreeVariables(op);
  llvm::SetVector<Value> captures;
  op->walk([&](Operation *user) {
    for (Value operand : user->getOperands())
      if (!op->isAncestor(operand.getParentBlock()->getParentOp()))
        captures.insert(operand);
  });
  for (DefOp def : findValueDefinitions(op))
    captures.insert(getYielded(def.getBody()));
  code.captures.assign(captures.begin(), captures.end());

  code.definition =
      isa<DefOp>(op) ? cast<DefOp>(op) : op->getParentOfType<DefOp>();
  Operation *head = code.definition;
  while (Operation *inner = head ? getOnlyAbstraction(head) : nullptr)
    head = inner;
  code.isRecursive =
      head == op && close(findReferences(op)).contains(code.definition);
  return code;
}

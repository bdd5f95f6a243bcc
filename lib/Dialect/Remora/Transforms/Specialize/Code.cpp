//===- Code.cpp - What is known of source functions -----------------------===//

#include "Code.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "llvm/ADT/SCCIterator.h"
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

namespace {
/// A definition and, if it is an abstraction, those that it refers to.
struct ReferenceNode {
  Operation *definition = nullptr;
  SmallVector<ReferenceNode *> referents;
};
} // namespace

// NOLINTBEGIN(readability-identifier-naming)
template <>
struct llvm::GraphTraits<ReferenceNode *> {
  using NodeRef = ReferenceNode *;
  using ChildIteratorType = NodeRef *;
  static NodeRef getEntryNode(NodeRef root) { return root; }
  static NodeRef *child_begin(NodeRef node) { return node->referents.begin(); }
  static NodeRef *child_end(NodeRef node) { return node->referents.end(); }
};
// NOLINTEND(readability-identifier-naming)

CodeAnalysis::CodeAnalysis(ModuleOp module) : symbols(module) {
  std::unordered_map<Operation *, ReferenceNode> nodes;
  ReferenceNode root;
  for (DefOp def : module.getOps<DefOp>()) {
    ReferenceNode &node = *root.referents.emplace_back(&nodes[def]);
    node.definition = def;
    if (def.isAbstraction())
      def.walk(
          [&](RefOp ref) { node.referents.push_back(&nodes[resolve(ref)]); });
  }
  // A group comes after those that it refers to, and so the root comes last.
  for (auto group = llvm::scc_begin(&root); group->front() != &root; ++group) {
    Definitions values;
    for (ReferenceNode *node : *group) {
      if (!cast<DefOp>(node->definition).isAbstraction())
        values.insert(node->definition);
      for (ReferenceNode *referent : node->referents)
        values.insert_range(needs[referent->definition]);
    }
    bool isCycle = group.hasCycle();
    for (ReferenceNode *node : *group) {
      needs[node->definition] = values;
      if (isCycle)
        recursiveDefinitions.insert(node->definition);
    }
  }
}

SmallVector<DefOp> CodeAnalysis::findValueDefinitions(Operation *op) {
  Definitions values;
  op->walk([&](RefOp ref) { values.insert_range(needs.at(resolve(ref))); });
  return llvm::map_to_vector(
      values, [](Operation *value) { return cast<DefOp>(value); });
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
    if (isa<BoxOp, EinsumOp, PrimitiveOp, TypeAppOp, IndexAppOp>(op))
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
      head == op && recursiveDefinitions.contains(code.definition);
  return code;
}

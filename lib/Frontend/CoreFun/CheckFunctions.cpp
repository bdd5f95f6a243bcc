//===- CheckFunctions.cpp - Inferring the types of functions --------------===//

#include "Checker.h"
#include "llvm/ADT/SCCIterator.h"

using remora::corefun::Function;

namespace {
/// A function, and those whose types must be inferred before or with its own.
struct Dependent {
  Function *function = nullptr;
  std::vector<Dependent *> needs;
};
} // namespace

// NOLINTBEGIN(readability-identifier-naming)
template <>
struct llvm::GraphTraits<Dependent *> {
  using NodeRef = Dependent *;
  using ChildIteratorType = std::vector<NodeRef>::iterator;
  static NodeRef getEntryNode(NodeRef root) { return root; }
  static auto child_begin(NodeRef node) { return node->needs.begin(); }
  static auto child_end(NodeRef node) { return node->needs.end(); }
};
// NOLINTEND(readability-identifier-naming)

namespace remora::corefun {

void checkTypes(Scope &scope, ArrayRef<Function *> functions) {
  std::map<Function *, Dependent> nodes;
  Dependent root;
  for (Function *function : functions)
    root.needs.push_back(&(nodes[function] = {function, {}}));
  for (Dependent *node : root.needs)
    for (StringRef name : node->function->decl->mentions)
      if (auto found = nodes.find(scope.functions.lookup(name));
          found != nodes.end() && !found->first->isDeclared)
        node->needs.push_back(&found->second);
  for (auto group = llvm::scc_begin(&root);
       group->front() != &root && !scope.context.hasFailed; ++group)
    Checker(scope,
            llvm::map_to_vector(llvm::reverse(*group),
                                [](auto *node) { return node->function; }))
        .run();
}

void Checker::checkFunction(Function &function) {
  current = &function;
  typeScope.variables.clear();
  for (Type *parameter : function.typeParameters)
    typeScope.variables.emplace_back(parameter->name, parameter);
  for (Clause &clause : function.decl->clauses) {
    if (clause.patterns.size() != function.parameters.size())
      return context.error(
          clause.where, function.getName() + " has " +
                            countOf(function.parameters.size(), "parameter") +
                            ", but this clause has " +
                            Twine(clause.patterns.size()));
    // A clause may match a recursive type as if it had been unrolled.
    for (auto [pattern, type] : llvm::zip(clause.patterns, function.parameters))
      if (isA(type, Type::Recursive) &&
          (pattern->kind == Expr::Left || pattern->kind == Expr::Right))
        pattern = context.make(Expr{Expr::Roll, pattern->text, {pattern}});
    checkClause(clause, function.parameters, function.result);
  }
}

/// The result of a polymorphic function of the group was not known when it was
/// called. What is learned flows to the calls first, and only at last back.
void Checker::settleRecursiveCalls() {
  for (size_t round = 0; round <= group.size(); ++round) {
    for (auto [call, caller, result] : calls) {
      Function &callee = *call->callee;
      if (callee.isDeclared || !llvm::is_contained(group, &callee))
        continue;
      Substitution instantiate(context, callee.typeParameters,
                               call->typeArguments);
      instantiate.renewsUnknowns = round < group.size();
      Type *actual = instantiate(callee.result);
      if (!unify(actual, result))
        return context.error(call->text, callee.getName() + " gives " +
                                             toText(actual) + ", but " +
                                             toText(result) + " is expected");
    }
  }
}

void Checker::settleRollings(bool mayChoose) {
  auto settleAll = [&] {
    size_t before = rollings.size();
    llvm::erase_if(rollings, [&](Rolling rolling) {
      return settleRolling(rolling, /*mayChoose=*/false);
    });
    return rollings.size() < before;
  };
  while (settleAll())
    continue;
  if (mayChoose)
    for (Rolling rolling : std::exchange(rollings, {}))
      settleRolling(rolling, /*mayChoose=*/true);
}

void Checker::generalize() {
  std::vector<Type *> signatures, added;
  for (Function *function : group) {
    llvm::append_range(signatures, function->parameters);
    signatures.push_back(function->result);
  }
  forEachNode(signatures, [&](Type *type) {
    if (type->kind != Type::Unknown || type->isInteger)
      return;
    type->kind = Type::Parameter;
    type->name = *context.make("'_" + std::to_string(added.size() + 1));
    added.push_back(type);
  });
  for (Function *function : group)
    llvm::append_range(function->typeParameters, added);
  for (auto [call, caller, result] : calls)
    if (llvm::is_contained(group, call->callee))
      llvm::append_range(call->typeArguments, added);
}

void Checker::run() {
  for (Function *function : group)
    checkFunction(*function);
  if (context.hasFailed)
    return;
  settleRollings(/*mayChoose=*/false);
  settleRecursiveCalls();
  settleRollings(/*mayChoose=*/true);
  settleRecursiveCalls();
  generalize();

  for (Function *function : group) {
    applyDefaults(context, function->types);
    forEachNode(function->types, [&](Type *type) {
      if (type->kind == Type::Parameter &&
          !llvm::is_contained(function->typeParameters, type))
        context.error(function->getName(),
                      "the type of " + function->getName() +
                          " cannot be inferred; give it a signature");
    });
  }
  for (auto [call, caller, result] : calls) {
    Substitution instantiate(context, call->callee->typeParameters,
                             call->typeArguments);
    for (auto [required, type] : call->callee->constraints)
      scope.require({required, instantiate(type)}, caller->constraints,
                    call->text);
  }
}

} // namespace remora::corefun

//===- FirstMatch.cpp - Exit tests from the leaves of arms ----------------===//
//
// An arm's leaves (figure 2.7) are a pattern for all that it can give. A static
// variable in them stands for its value, but a dynamic one for anything: the
// inverse must choose an arm before it knows one. Where two arms' leaves are
// disjoint (section 3.3), neither direction checks one against the other.
//
//===----------------------------------------------------------------------===//

#include "Core.h"

namespace remora::corefun {

/// Beyond this many nodes, the rest of an arm's leaves match anything.
static constexpr size_t maxLeafNodes = 20000;

namespace {

class LeafFinder {
public:
  explicit LeafFinder(Context &context) : context(context) {}
  void visit(Block &block);
  void addKnown(Variable *variable) { known.push_back(variable); }

private:
  void visit(Branch &branch);
  void addKnown(Term *pattern) {
    forEachVariable(pattern, [&](Term *use) { addKnown(use->variable); });
  }
  Term *findLeaves(Term *term);

  Context &context;
  /// The static variables in scope.
  SmallVector<Variable *> known;
  /// The step that binds each variable, where it binds nothing else.
  llvm::DenseMap<Variable *, const Step *> definitions;
  size_t budget = 0;
};

} // namespace

static bool areDisjoint(const Term *a, const Term *b) {
  if (a->kind == Term::Either || b->kind == Term::Either) {
    if (a->kind != Term::Either)
      std::swap(a, b);
    return llvm::all_of(a->parts,
                        [&](Term *part) { return areDisjoint(part, b); });
  }
  auto isOpen = [](const Term *term) {
    return term->variable || term->kind == Term::Anything;
  };
  if (isOpen(a) || isOpen(b))
    return false;
  return a->kind != b->kind || a->value != b->value ||
         llvm::any_of(llvm::zip(a->parts, b->parts), [](auto parts) {
           return areDisjoint(std::get<0>(parts), std::get<1>(parts));
         });
}

Term *LeafFinder::findLeaves(Term *term) {
  Term leaves{Term::Anything, term->where, term->type};
  if (budget == 0)
    return context.make(leaves);
  --budget;
  if (term->kind != Term::Variable) {
    leaves = *term;
    for (Term *&part : leaves.parts)
      part = findLeaves(part);
    return context.make(leaves);
  }

  const Step *step = definitions.lookup(term->variable);
  if (step && std::holds_alternative<Move>(step->action))
    return findLeaves(step->from);
  if (llvm::is_contained(known, term->variable)) {
    leaves.kind = Term::Known;
    leaves.variable = term->variable;
  } else if (const auto *branch =
                 step ? std::get_if<Branch>(&step->action) : nullptr) {
    for (const Arm &arm : branch->arms)
      leaves.parts.push_back(findLeaves(arm.body->output));
    if (llvm::any_of(leaves.parts, isIrrefutable))
      leaves.parts.clear();
    else
      leaves.kind = Term::Either;
  }
  return context.make(leaves);
}

void LeafFinder::visit(Branch &branch) {
  SmallVector<unsigned> contested;
  for (auto [position, arm] : llvm::enumerate(branch.arms)) {
    size_t outer = known.size();
    addKnown(arm.staticPattern);
    visit(*arm.body);
    // An arm that the ancillae alone choose is chosen in the same way backward.
    bool isChosen = isIrrefutable(arm.entry.pattern) && !arm.entry.guard;
    bool hasAssertion = arm.exit.guard;
    budget = isChosen && contested.empty() ? 0 : maxLeafNodes;
    if (!hasAssertion)
      arm.exit.pattern = findLeaves(arm.body->output);
    known.truncate(outer);

    for (unsigned earlier : contested) {
      const Arm &other = branch.arms[earlier];
      if (areDisjoint(other.staticPattern, arm.staticPattern))
        continue;
      if (!areDisjoint(other.entry.pattern, arm.entry.pattern))
        arm.entry.rivals.push_back(earlier);
      if (!hasAssertion && !areDisjoint(other.exit.pattern, arm.exit.pattern))
        arm.exit.rivals.push_back(earlier);
    }
    if (!isChosen || !contested.empty() || hasAssertion)
      contested.push_back(position);
  }
}

void LeafFinder::visit(Block &block) {
  size_t outer = known.size();
  for (Step &step : llvm::concat<Step>(block.statics, block.steps))
    if (step.to->kind == Term::Variable)
      definitions[step.to->variable] = &step;
  for (Step &step : block.statics)
    addKnown(step.to);
  for (Step &step : block.steps) {
    if (auto *branch = std::get_if<Branch>(&step.action)) {
      visit(*branch);
    } else if (auto *loop = std::get_if<Loop>(&step.action)) {
      addKnown(loop->index);
      visit(*loop->body);
      known.pop_back();
    }
  }
  known.truncate(outer);
}

void applyFirstMatch(Context &context, Function &function) {
  LeafFinder finder(context);
  for (Variable *ancilla : function.ancillae)
    finder.addKnown(ancilla);
  finder.visit(*function.body);
}

} // namespace remora::corefun

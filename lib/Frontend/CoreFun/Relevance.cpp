//===- Relevance.cpp - No dynamic variable is dropped ---------------------===//
//
// The walk goes from a function's result to its parameter. A variable is *live*
// if something later consumes it, which is just when the inverse knows its
// value. One of the type 1 is always known, and so may be dropped (T-Unit-Elm).
//
//===----------------------------------------------------------------------===//

#include "Core.h"
#include "llvm/ADT/SetVector.h"

namespace remora::corefun {

namespace {

class RelevanceChecker {
public:
  explicit RelevanceChecker(Context &context) : context(context) {}
  /// `guard` is evaluated just after the input is matched.
  void visit(Block &block, const Block *guard = nullptr);

private:
  void visit(Step &step, Branch &branch);
  void visit(Step &step, Loop &loop);
  void visit(Step &, Operate &operate) { read(operate.operand); }
  void visit(Step &, Compute &compute) { read(compute.value); }
  void visit(Step &, Call &) {}
  void visit(Step &, Move &) {}
  void consume(Term *term);
  void define(Term *term);
  void read(const Block *block);

  Context &context;
  llvm::SetVector<Variable *> live;
};

} // namespace

static bool holdsInformation(const Variable *variable) {
  return variable->isDynamic && !isA(variable->type, Type::Unit);
}

void RelevanceChecker::consume(Term *term) {
  forEachVariable(term, [&](Term *use) {
    if (holdsInformation(use->variable))
      live.insert(use->variable);
  });
}

void RelevanceChecker::define(Term *term) {
  forEachVariable(term, [&](Term *binder) {
    Variable *variable = binder->variable;
    if (holdsInformation(variable) && !live.remove(variable))
      context.error(binder->where,
                    variable->name + " is dropped: its value, of the type " +
                        toText(variable->type) + ", could not be recovered",
                    "every dynamic variable must be used in the result");
  });
}

void RelevanceChecker::read(const Block *block) {
  if (!block)
    return;
  for (Term *use : block->reads)
    if (holdsInformation(use->variable) && !live.contains(use->variable))
      context.error(use->where,
                    use->variable->name +
                        " is dropped: it is only read here, and not used later",
                    "to undo this, the inverse needs " + use->variable->name +
                        " first");
}

void RelevanceChecker::visit(Step &, Branch &branch) {
  read(branch.arms.front().exit.guard);
  llvm::SetVector<Variable *> after = live, before = live;
  std::vector<llvm::SetVector<Variable *>> needs;
  for (Arm &arm : branch.arms) {
    live = after;
    visit(*arm.body, arm.entry.guard);
    before.insert_range(live);
    needs.push_back(live);
  }
  for (auto [arm, needed] : llvm::zip(branch.arms, needs))
    for (Variable *variable : before)
      if (!needed.contains(variable))
        context.error(arm.where, variable->name +
                                     " is dropped in this arm, though "
                                     "another arm uses it");
  branch.consumed.assign(before.begin() + after.size(), before.end());
  live = before;
}

void RelevanceChecker::visit(Step &step, Loop &loop) {
  llvm::SetVector<Variable *> after = live;
  visit(*loop.body);
  for (Variable *variable : live)
    if (!after.contains(variable))
      context.error(step.where, variable->name +
                                    " is dropped if this loop does not run; "
                                    "use it after the loop too");
}

void RelevanceChecker::visit(Block &block, const Block *guard) {
  consume(block.output);
  for (Step &step : llvm::reverse(block.steps)) {
    define(step.to);
    std::visit([&](auto &action) { visit(step, action); }, step.action);
    consume(step.from);
  }
  // A variable that only the guard reads is reported there.
  read(guard);
  define(block.input);
}

void checkRelevance(Context &context, Function &function) {
  RelevanceChecker(context).visit(*function.body);
}

} // namespace remora::corefun

//===- Exhaust.cpp - The first-match policy over closed terms -------------===//
//
// Section 3.4. A function that is not recursive, and has few inputs, is run on
// each. If no two arms of a branch ever give one value for the same ancillae,
// the values that each gave become its exit test, and it has no rivals.
//
//===----------------------------------------------------------------------===//

#include "Core.h"
#include "llvm/ADT/SmallPtrSet.h"

namespace remora::corefun {

static constexpr size_t maxInputs = 256, maxSteps = 200000;

bool isStraightforward(const Function &root) {
  llvm::DenseMap<const Function *, bool> isFinished;
  auto visit = [&](auto &self, const Function &function) -> bool {
    if (auto [found, isNew] = isFinished.try_emplace(&function, false); !isNew)
      return found->second;
    return isFinished[&function] =
               !function.owner &&
               !containsKind(function.types, Type::Recursive) &&
               !containsKind(function.types, Type::Function) &&
               llvm::all_of(function.callees, [&](Function *callee) {
                 return self(self, *callee);
               });
  };
  return visit(visit, root);
}

namespace {

using Values = std::vector<Term *>;

/// Runs blocks on closed terms. A null result is a failure.
class Evaluator {
public:
  explicit Evaluator(Context &context) : context(context) {}
  Term *call(Function &function, ArrayRef<Term *> ancillae, Term *input,
             bool isInverse);

  /// What each arm of the outermost function gave, paired with its ancillae.
  llvm::MapVector<Branch *, std::vector<Values>> outcomes;
  /// Whether the run met something that is beyond this evaluator.
  bool gaveUp = false;

private:
  using Bindings = llvm::DenseMap<Variable *, Term *>;

  Term *run(Block &block, Term *input, Bindings &bindings);
  Term *run(Step &step, Term *input, Bindings &bindings);
  Term *run(Branch &branch, Term *input, Bindings &bindings);
  bool passes(const Arm &arm, const Test &test, Term *subject, Term *value,
              Bindings bindings);
  Term *build(Term *term, const Bindings &bindings);

  Context &context;
  size_t steps = 0;
  unsigned depth = 0;
  Term *outermostAncillae = nullptr;
};

} // namespace

/// In a test, a variable is bound afresh.
static bool match(Term *pattern, Term *value,
                  llvm::DenseMap<Variable *, Term *> &bindings, bool isTest) {
  if (pattern->kind == Term::Anything)
    return true;
  if (pattern->kind == Term::Either)
    return llvm::any_of(pattern->parts, [&](Term *part) {
      return match(part, value, bindings, isTest);
    });
  if (pattern->variable) {
    Term *bound = bindings.lookup(pattern->variable);
    if (bound && (!isTest || pattern->kind == Term::Known))
      return match(bound, value, bindings, isTest);
    bindings[pattern->variable] = value;
    return true;
  }
  return pattern->kind == value->kind && pattern->value == value->value &&
         llvm::equal(pattern->parts, value->parts,
                     [&](Term *part, Term *field) {
                       return match(part, field, bindings, isTest);
                     });
}

static bool areEqual(Term *a, Term *b) {
  llvm::DenseMap<Variable *, Term *> none;
  return match(a, b, none, /*isTest=*/true);
}

Term *Evaluator::build(Term *term, const Bindings &bindings) {
  if (term->variable) {
    Term *value = bindings.lookup(term->variable);
    return value ? value : makeTuple(context, {}, term->where);
  }
  Term *value = context.make(*term);
  for (Term *&part : value->parts)
    part = build(part, bindings);
  return value;
}

bool Evaluator::passes(const Arm &arm, const Test &test, Term *subject,
                       Term *value, Bindings bindings) {
  auto isGuardMet = [&](Block *guard, bool holds) {
    Term *truth = guard ? run(*guard, nullptr, bindings) : nullptr;
    gaveUp |= guard && !truth;
    return !truth || (truth->kind == Term::Left) == holds;
  };
  if (test.context)
    value = makeTuple(context, {build(test.context, bindings), value}, {});
  return match(arm.staticPattern, subject, bindings, /*isTest=*/true) &&
         isGuardMet(arm.staticGuard, true) &&
         (!test.pattern ||
          match(test.pattern, value, bindings, /*isTest=*/true)) &&
         isGuardMet(test.guard, test.guardHolds);
}

Term *Evaluator::run(Branch &branch, Term *input, Bindings &bindings) {
  Term *subject = build(branch.staticSubject, bindings);
  auto arm = llvm::find_if(branch.arms, [&](const Arm &candidate) {
    return passes(candidate, candidate.entry, subject, input, bindings);
  });
  if (arm == branch.arms.end())
    return nullptr;
  match(arm->staticPattern, subject, bindings, /*isTest=*/true);
  Term *output = run(*arm->body, input, bindings);
  if (!output ||
      (arm->exit.guard && !passes(*arm, arm->exit, subject, output, bindings)))
    return nullptr;
  if (depth == 1) {
    std::vector<Values> &seen = outcomes[&branch];
    seen.resize(branch.arms.size());
    seen[arm - branch.arms.begin()].push_back(
        makeTuple(context, {outermostAncillae, output}, arm->where));
    return output;
  }
  for (unsigned rival : arm->exit.rivals)
    if (const Arm &other = branch.arms[rival];
        passes(other, other.exit, subject, output, bindings))
      return nullptr;
  return output;
}

Term *Evaluator::run(Step &step, Term *input, Bindings &bindings) {
  if (std::holds_alternative<Move>(step.action))
    return input;
  if (auto *branch = std::get_if<Branch>(&step.action))
    return run(*branch, input, bindings);
  auto *called = std::get_if<Call>(&step.action);
  if (!called) {
    gaveUp = true;
    return nullptr;
  }
  auto ancillae = llvm::map_to_vector(called->callee.ancillae, [&](Term *term) {
    return build(term, bindings);
  });
  return call(*called->callee.function, ancillae, input,
              called->callee.isInverse);
}

Term *Evaluator::run(Block &block, Term *input, Bindings &bindings) {
  auto runSteps = [&](std::vector<Step> &all) {
    return llvm::all_of(all, [&](Step &step) {
      gaveUp |= ++steps > maxSteps;
      Term *value =
          gaveUp ? nullptr : run(step, build(step.from, bindings), bindings);
      return value && match(step.to, value, bindings, /*isTest=*/false);
    });
  };
  return runSteps(block.statics) &&
                 (!input ||
                  match(block.input, input, bindings, /*isTest=*/false)) &&
                 runSteps(block.steps)
             ? build(block.output, bindings)
             : nullptr;
}

Term *Evaluator::call(Function &function, ArrayRef<Term *> ancillae,
                      Term *input, bool isInverse) {
  Bindings bindings;
  for (auto [variable, value] : llvm::zip(function.ancillae, ancillae))
    bindings[variable] = value;
  if (++depth == 1)
    outermostAncillae = makeTuple(context, ancillae, function.getName());
  Term *output =
      run(isInverse ? *invert(context, *function.body) : *function.body, input,
          bindings);
  --depth;
  return output;
}

/// Every value of `type`; none if there are too many.
static Values enumerate(Context &context, Type *type, StringRef where) {
  if (isA(type, Type::Unit))
    return {makeTuple(context, {}, where)};
  bool isSum = isA(type, Type::Sum);
  if (!isSum && !isA(type, Type::Product))
    return {};
  Values lefts = enumerate(context, getPart(type, 0), where);
  Values rights =
      lefts.empty() ? lefts : enumerate(context, getPart(type, 1), where);
  Values all;
  if (rights.empty() || (isSum ? lefts.size() + rights.size()
                               : lefts.size() * rights.size()) > maxInputs)
    return all;
  for (Term *left : lefts) {
    if (isSum)
      all.push_back(context.make(Term{Term::Left, where, type, {left}}));
    for (Term *right : isSum ? Values() : rights)
      all.push_back(context.make(Term{Term::Pair, where, type, {left, right}}));
  }
  for (Term *right : isSum ? rights : Values())
    all.push_back(context.make(Term{Term::Right, where, type, {right}}));
  return all;
}

static bool hasRivals(const Branch &branch) {
  return llvm::any_of(branch.arms,
                      [](const Arm &arm) { return !arm.exit.rivals.empty(); });
}

static bool hasRivals(const Block &block) {
  return llvm::any_of(block.steps, [](const Step &step) {
    const auto *branch = std::get_if<Branch>(&step.action);
    return branch && (hasRivals(*branch) ||
                      llvm::any_of(branch->arms, [](const Arm &arm) {
                        return hasRivals(*arm.body);
                      }));
  });
}

/// Makes the outcomes of the arms their exit tests, unless two share one.
static void useOutcomes(Context &context, Branch &branch,
                        ArrayRef<Values> outcomes, Term *ancillae) {
  SmallVector<std::pair<Term *, size_t>> distinct;
  SmallVector<Term> tests(outcomes.size(), Term{Term::Either});
  for (auto [arm, values] : llvm::enumerate(outcomes)) {
    for (Term *value : values) {
      auto *same = llvm::find_if(
          distinct, [&](auto other) { return areEqual(other.first, value); });
      if (same != distinct.end() && same->second != arm)
        return;
      if (same != distinct.end())
        continue;
      distinct.emplace_back(value, arm);
      tests[arm].parts.push_back(value);
    }
  }
  for (auto [arm, test] : llvm::zip(branch.arms, tests))
    arm.exit = {context.make(test), ancillae};
}

static void exhaustDomain(Context &context, Function &function) {
  if (!hasRivals(*function.body) || !function.typeParameters.empty() ||
      !isStraightforward(function))
    return;
  StringRef name = function.getName();
  auto ancillae =
      llvm::map_to_vector(function.ancillae, [&](Variable *variable) {
        return makeTerm(context, variable, name);
      });
  SmallVector<Term *> parameters = {function.body->input};
  parameters.append(ancillae);

  Evaluator evaluator(context);
  for (Term *rest :
       enumerate(context, makeTuple(context, parameters, name)->type, name)) {
    SmallVector<Term *> values;
    for (; values.size() < ancillae.size(); rest = rest->parts[1])
      values.push_back(rest->parts[0]);
    values.push_back(rest);
    evaluator.call(function, ArrayRef(values).drop_front(), values[0], false);
  }
  for (auto &[branch, outcomes] : evaluator.outcomes)
    if (!evaluator.gaveUp && hasRivals(*branch))
      useOutcomes(context, *branch, outcomes,
                  makeTuple(context, ancillae, name));
}

void exhaustDomains(Context &context, ArrayRef<Function *> functions) {
  // Settling a callee enlarges its domain, so callees go first.
  llvm::SmallPtrSet<Function *, 16> seen;
  auto visit = [&](auto &self, Function *function) -> void {
    if (!function->body || !seen.insert(function).second)
      return;
    for (Function *callee : function->callees)
      self(self, callee);
    exhaustDomain(context, *function);
  };
  for (Function *function : functions)
    visit(visit, function);
}

} // namespace remora::corefun

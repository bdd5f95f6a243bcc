//===- BruteForceTest.cpp - The solver against enumeration ----------------===//

#include "remora/Index/Solver.h"
#include "llvm/ADT/STLExtras.h"
#include <gtest/gtest.h>
#include <random>

using namespace remora;

namespace {
/// Values for the two unknown dimensions and the two unknown shapes.
using Assignment = std::array<Index, 4>;

/// A random system. If it is `bounded`, no right side has an unknown, and every
/// answer is among the candidates.
struct Problem {
  Problem(unsigned seed, bool bounded);
  std::vector<Assignment> enumerate() const;

  std::vector<std::pair<Shape, Shape>> equations;
  std::array<std::vector<Index>, 4> candidates;
};
} // namespace

static Variable getUnknown(unsigned number) {
  return Variable::unknown(number < 2 ? Sort::Dim : Sort::Shape, number);
}

static Shape evaluate(const Shape &shape, const Assignment &values) {
  return substitute(shape, [&](Variable variable) -> std::optional<Index> {
    if (!variable.isUnknown())
      return std::nullopt;
    return values[variable.getNumber()];
  });
}

Problem::Problem(unsigned seed, bool bounded) {
  std::mt19937 random(seed);
  Dim a(getUnknown(0)), b(getUnknown(1)), n(Variable::named(Sort::Dim, "$n"));
  Variable x = getUnknown(2), y = getUnknown(3);
  Variable s = Variable::named(Sort::Shape, "@s");
  std::vector<Letter> known = {Dim(1), Dim(2), Dim(2), n, n + 2, s};
  std::vector<Letter> any = {Dim(2), n,         s,     a, b,     a + b,
                             a + 1,  2 * a + b, b + n, x, a * n, x,
                             x,      x,         y,     y, y};
  auto makeWord = [&](const std::vector<Letter> &alphabet) {
    Shape word;
    for (unsigned length = 1 + random() % 3; length > 0; --length)
      word.append(alphabet[random() % alphabet.size()]);
    return word;
  };
  for (unsigned count = 1 + random() % 2; count > 0; --count) {
    Shape left = makeWord(any);
    equations.emplace_back(left, makeWord(bounded ? known : any));
  }

  std::vector<Index> dims, words = {Shape()};
  for (int constant : {0, 1, 2})
    dims.insert(dims.end(), {Dim(constant), n + constant});
  auto addWord = [&](Shape word) {
    if (!llvm::is_contained(words, Index(word)))
      words.emplace_back(std::move(word));
  };
  if (bounded) {
    for (const auto &[left, right] : equations)
      for (size_t end = 1; end <= right.size(); ++end)
        for (size_t start = 0; start < end; ++start)
          addWord(right.takeFront(end).dropFront(start));
  } else {
    for (const Shape &word : {Shape{2}, Shape{n}, Shape{s}, Shape{2, s}})
      addWord(word);
  }

  // An unknown that does not occur gets one candidate, and so adds no answers.
  candidates = {{{Dim()}, {Dim()}, {Shape()}, {Shape()}}};
  for (const auto &[left, right] : equations) {
    forEachVariable(left + right, [&](Variable variable) {
      if (variable.isUnknown())
        candidates[variable.getNumber()] =
            variable.getSort() == Sort::Dim ? dims : words;
    });
  }
}

std::vector<Assignment> Problem::enumerate() const {
  std::vector<Assignment> answers;
  for (const Index &a : candidates[0])
    for (const Index &b : candidates[1])
      for (const Index &x : candidates[2])
        for (const Index &y : candidates[3]) {
          Assignment values = {a, b, x, y};
          if (llvm::all_of(equations, [&](const auto &equation) {
                return evaluate(equation.first, values) ==
                       evaluate(equation.second, values);
              }))
            answers.push_back(std::move(values));
        }
  return answers;
}

/// Whether what the solver has committed to still allows `answer`.
static bool allows(Solver &solver, const Assignment &answer) {
  Shape dims = {Dim(getUnknown(0)), Dim(getUnknown(1))};
  Variable separator = Variable::named(Sort::Shape, "@separator");
  Shape all = dims + Shape{getUnknown(2), separator, getUnknown(3)};
  return solver.isConsistent(all, evaluate(all, answer));
}

/// Checks one problem, and returns how many answers enumeration found.
static size_t check(unsigned seed, bool bounded) {
  SCOPED_TRACE(seed);
  Problem problem(seed, bounded);
  std::vector<Assignment> answers = problem.enumerate();
  Solver solver;
  for (unsigned number = 0; number < 4; ++number)
    solver.makeUnknown(getUnknown(number).getSort());

  Solver::Outcome outcome;
  for (const auto &[left, right] : problem.equations)
    if (!outcome)
      outcome = solver.equate(left, right, 0);
  if (!outcome) {
    for (const Assignment &answer : llvm::ArrayRef(answers).take_front(8))
      EXPECT_TRUE(allows(solver, answer));
    outcome = solver.settle(/*anyAnswer=*/!bounded);
  }
  if (bounded) {
    bool ambiguous = outcome && outcome->kind == Solver::Conflict::Ambiguous;
    EXPECT_EQ(ambiguous, answers.size() > 1);
    if (ambiguous)
      outcome = solver.settle(/*anyAnswer=*/true);
    EXPECT_EQ(outcome.has_value(), answers.empty());
  }

  EXPECT_TRUE(!outcome || answers.empty());
  if (!outcome) {
    for (const auto &[left, right] : problem.equations) {
      EXPECT_EQ(solver.resolve(left), solver.resolve(right));
    }
    EXPECT_TRUE(solver.resolve(Dim(getUnknown(0))).isNatural());
    EXPECT_TRUE(solver.resolve(Dim(getUnknown(1))).isNatural());
  }
  return answers.size();
}

TEST(BruteForce, CountsTheAnswersOfMatchingProblems) {
  std::array<int, 3> problemsByAnswers = {};
  for (unsigned seed = 0; seed < 2000; ++seed)
    ++problemsByAnswers[std::min<size_t>(check(seed, /*bounded=*/true), 2)];
  for (int count : problemsByAnswers)
    EXPECT_GT(count, 30);
}

TEST(BruteForce, SolvesEquationsWithUnknownsOnBothSides) {
  int satisfiable = 0;
  for (unsigned seed = 0; seed < 800; ++seed)
    satisfiable += check(seed, /*bounded=*/false) != 0;
  EXPECT_GT(satisfiable, 100);
}

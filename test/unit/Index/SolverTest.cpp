//===- SolverTest.cpp - Normal forms and the solver, by example -----------===//

#include "remora/Index/Solver.h"
#include <gtest/gtest.h>

using namespace remora;
using Conflict = Solver::Conflict;

namespace {
class SolverTest : public testing::Test {
protected:
  static constexpr int solved = -1;
  static int kindOf(const Solver::Outcome &outcome) {
    return outcome ? outcome->kind : solved;
  }
  int equate(const Shape &left, const Shape &right) {
    return kindOf(solver.equate(left, right, 0));
  }
  int equateDims(const Dim &left, const Dim &right) {
    return equate({left}, {right});
  }
  int settle(bool anyAnswer) { return kindOf(solver.settle(anyAnswer)); }
  Dim makeDim() { return Dim(solver.makeUnknown(Sort::Dim)); }
  Shape valueOf(Variable unknown) { return solver.resolve(Shape{unknown}); }

  Solver solver;
  Dim a = makeDim(), b = makeDim();
  Variable x = solver.makeUnknown(Sort::Shape);
  Variable y = solver.makeUnknown(Sort::Shape);
  Dim m{Variable::named(Sort::Dim, "$m")}, n{Variable::named(Sort::Dim, "$n")};
  Variable s = Variable::named(Sort::Shape, "@s");
};
} // namespace

TEST_F(SolverTest, PolynomialsHaveOneForm) {
  EXPECT_EQ((m + n) * (m - n), m * m - n * n);
  EXPECT_EQ((m * m - n * n).divideExactly(m + n), m - n);
  EXPECT_FALSE((m * n + 1).divideExactly(n));
  EXPECT_TRUE((Dim(INT64_MAX) * 2 - n).isTooLarge());
  EXPECT_EQ(equateDims(a, Dim(INT64_MAX) + 1), Conflict::TooHard);
}

TEST_F(SolverTest, UnknownsAreNatural) {
  EXPECT_EQ(equateDims(1 + a, n), Conflict::Unsatisfiable);
  EXPECT_EQ(equateDims(2 * a, 2 * b + 1), Conflict::Unsatisfiable);
  EXPECT_EQ(equateDims(a, -1), Conflict::Unsatisfiable);
  EXPECT_EQ(equateDims(a + b, 0), solved);
  EXPECT_EQ(solver.resolve(Shape{a, b}), (Shape{0, 0}));
}

TEST_F(SolverTest, LoneUnknownTakesADifference) {
  EXPECT_EQ(equateDims(a, n - 1), solved);
  EXPECT_EQ(solver.resolve(a + 1), n);
}

TEST_F(SolverTest, DividesByCoefficients) {
  EXPECT_EQ(equate({2 * a, b * n}, {2 * m + 4, 3 * n}), solved);
  EXPECT_EQ(solver.resolve(Shape{a, b}), (Shape{m + 2, 3}));
}

TEST_F(SolverTest, ParametrisesARatio) {
  EXPECT_EQ(equateDims(2 * a, 3 * b + 1), solved);
  EXPECT_TRUE(solver.getWaiting().empty());
  EXPECT_EQ(equateDims(b, 5), solved);
  EXPECT_EQ(solver.resolve(a), 8);
}

TEST_F(SolverTest, SumsWaitAndSettleTogether) {
  EXPECT_EQ(equateDims(a + b, 5), solved);
  EXPECT_EQ(settle(false), Conflict::Ambiguous);
  EXPECT_EQ(equateDims(a + 2 * b, 7), solved);
  EXPECT_EQ(settle(false), solved);
  EXPECT_EQ(solver.resolve(Shape{a, b}), (Shape{3, 2}));
}

TEST_F(SolverTest, ProductsAreNotFactored) {
  EXPECT_EQ(equateDims(a * b, 35), solved);
  EXPECT_EQ(settle(false), Conflict::Nonlinear);
  EXPECT_EQ(settle(true), solved);
  EXPECT_EQ(solver.resolve(a * b), 35);
}

TEST_F(SolverTest, CommitsToTheOnlyAlignment) {
  EXPECT_EQ(equate({x, 3, y}, {2, 3, s, 4}), solved);
  EXPECT_EQ(valueOf(x), Shape{2});
  EXPECT_EQ(valueOf(y), (Shape{s, 4}));
}

TEST_F(SolverTest, RefutesACycle) {
  EXPECT_EQ(equate({3, x}, {x, 4}), Conflict::Unsatisfiable);
  EXPECT_EQ(equate({3, x}, {x, 3}), solved);
  EXPECT_EQ(settle(false), Conflict::Ambiguous);
}

TEST_F(SolverTest, ConflictInAWokenEquationChangesNothing) {
  EXPECT_FALSE(solver.equate({x, y}, {2, 3}, 7));
  Solver::Outcome outcome = solver.equate({a, x}, {1, 3}, 8);
  ASSERT_TRUE(outcome);
  EXPECT_EQ(outcome->origin, 7u);
  EXPECT_TRUE(solver.isConsistent({x}, {2}));
  EXPECT_EQ(solver.resolve(Shape{a, x, y}), (Shape{a, x, y}));
  EXPECT_EQ(equate({x}, {2}), solved);
  EXPECT_EQ(valueOf(y), Shape{3});
}

TEST_F(SolverTest, RanksFollowTheirShapes) {
  EXPECT_EQ(equateDims(Dim(x) + a, Dim(s) + 3), solved);
  EXPECT_EQ(equate({x}, {s, 9}), solved);
  EXPECT_EQ(solver.resolve(a), 2);
  EXPECT_EQ(equate({y}, {Dim(y), 5}), solved);
  EXPECT_EQ(valueOf(y), (Shape{2, 5}));
}

TEST_F(SolverTest, UniversalsStayInScope) {
  solver.declareUniversal(*n.asVariable());
  Dim young = makeDim(), aged = makeDim();
  EXPECT_EQ(equate({x}, {n}), Conflict::Escape);
  EXPECT_EQ(equateDims(a + b, n), Conflict::Escape);
  EXPECT_EQ(equateDims(aged, b), solved);
  EXPECT_EQ(equateDims(aged, n), Conflict::Escape);
  EXPECT_EQ(equateDims(a, young - n), solved);
  EXPECT_EQ(solver.resolve(young), a + n);
}

TEST_F(SolverTest, TakesOnlyYoungEquations) {
  equate({x, y}, {2, 3});
  Solver::Time time = solver.tick();
  equateDims(a + makeDim(), 5);
  EXPECT_EQ(solver.takeWaitingSince(time).size(), 1u);
  EXPECT_EQ(solver.getWaiting().size(), 1u);
}

TEST_F(SolverTest, ResolvesALongChain) {
  std::vector<Dim> chain(100000);
  for (Dim &link : chain)
    link = makeDim();
  for (size_t i = chain.size() - 1; i > 0; --i)
    ASSERT_EQ(equateDims(chain[i], chain[i - 1]), solved);
  EXPECT_EQ(solver.resolve(chain.back()), chain.front());
}

TEST_F(SolverTest, RefusesExponentialShapes) {
  Variable last = x;
  int kind = solved;
  for (int i = 0; i < 64 && kind == solved; ++i) {
    Variable next = solver.makeUnknown(Sort::Shape);
    kind = equate({last}, {next, next});
    last = next;
  }
  EXPECT_EQ(equate({x}, {y}), Conflict::TooHard);
}

TEST_F(SolverTest, QuotientsHaveOneForm) {
  EXPECT_EQ((2 * n + 1).floorDivide(2), n);
  EXPECT_EQ((n + 2).floorDivide(2), n.floorDivide(2) + 1);
  EXPECT_EQ((2 * n + 1).floorDivide(4), n.floorDivide(2));
  EXPECT_EQ(n.floorDivide(2).floorDivide(3), n.floorDivide(6));
  EXPECT_NE((n + 1).floorDivide(2), n.floorDivide(2));
}

TEST_F(SolverTest, QuotientsRoundDown) {
  auto floorDivide = [](int64_t dividend, int64_t divisor) {
    return (dividend - (dividend % divisor + divisor) % divisor) / divisor;
  };
  for (int64_t slope = -4; slope <= 4; ++slope)
    for (int64_t offset = -3; offset <= 3; ++offset)
      for (int64_t divisor = 1; divisor <= 6; ++divisor) {
        Dim dim =
            ((n * slope + offset).floorDivide(divisor) - 1).floorDivide(2);
        for (int64_t value = -7; value <= 7; ++value)
          EXPECT_EQ(substitute(dim, [&](Variable) { return Dim(value); }),
                    Dim(floorDivide(
                        floorDivide(slope * value + offset, divisor) - 1, 2)));
      }
}

TEST_F(SolverTest, AComputedSizeMayBeSubtracted) {
  Dim k(Variable::named(Sort::Dim, "$=k"));
  EXPECT_FALSE((k + 1).isNatural());
  EXPECT_EQ(equateDims(m + a, n), Conflict::Unsatisfiable);
  EXPECT_EQ(equateDims(k + a, n), solved);
  EXPECT_EQ(equateDims(n.floorDivide(2) + b, n), solved);
  EXPECT_EQ(solver.resolve(Shape{a, b}), (Shape{n - k, n - n.floorDivide(2)}));
  EXPECT_EQ(equateDims(k, n), Conflict::Unsatisfiable);
}

TEST_F(SolverTest, AQuotientWaitsForItsDividend) {
  EXPECT_EQ(equateDims(a.floorDivide(2), 3), solved);
  EXPECT_EQ(settle(/*anyAnswer=*/false), Conflict::Nonlinear);
  EXPECT_EQ(equateDims(a, 8), Conflict::Unsatisfiable);
  EXPECT_EQ(equateDims(a, 7), solved);
}

TEST_F(SolverTest, QuotientsMayFixARemainder) {
  EXPECT_EQ(equateDims((b + 2).floorDivide(2), b.floorDivide(2)),
            Conflict::Unsatisfiable);
  EXPECT_EQ(equateDims((a + 1).floorDivide(2), a.floorDivide(2)), solved);
  EXPECT_EQ(equateDims(a, 7), Conflict::Unsatisfiable);
  EXPECT_EQ(equateDims(a, 6), solved);
}

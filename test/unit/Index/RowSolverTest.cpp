//===- RowSolverTest.cpp - The paper's witnesses --------------------------===//
//
// Numbers are those of "The Formal Core of OCANNL's Shape and Projection
// Inference".
//
//===----------------------------------------------------------------------===//

#include "remora/Index/RowSolver.h"
#include <algorithm>
#include <gtest/gtest.h>

using namespace remora;

using Role = RowSolver::Role;

namespace {
struct RowSystem {
  Dim makeDim(Role role = Role::Interior) {
    return Dim(rows.makeUnknown(Sort::Dim, role, 0));
  }
  Variable makeRow(Role role = Role::Interior) {
    return rows.makeUnknown(Sort::Shape, role, 0);
  }
  RowSolver::Outcome bound(const Row &lower, const Row &upper) {
    return rows.bound({lower, upper, 0});
  }
  RowSolver::Outcome bound(const Dim &lower, const Dim &upper) {
    return bound(Row::of({lower}), Row::of({upper}));
  }
  bool equateAndClose(const Row &left, const Row &right) {
    return !rows.equate(left, right, 0) && !rows.close(0);
  }
  Shape get(const Letter &letter) const {
    return solver.resolve(Shape{letter});
  }

  Solver solver;
  RowSolver rows{solver};
};

class Rows : public testing::Test, public RowSystem {};

Shape extents(std::initializer_list<int64_t> sizes) {
  return Shape::ofExtents(sizes);
}
Row row(std::initializer_list<int64_t> leading,
        std::initializer_list<int64_t> trailing) {
  return {extents(leading), std::nullopt, extents(trailing)};
}
Row row(std::initializer_list<int64_t> leading, Variable variable,
        std::initializer_list<int64_t> trailing) {
  return {extents(leading), variable, extents(trailing)};
}
} // namespace

// 2.10
TEST_F(Rows, TheOrderSeesMarkers) {
  EXPECT_FALSE(bound(row({3}, {2, 4}), row({3}, {4})));
  EXPECT_TRUE(bound(row({3}, {2, 4}), row({3, 4}, {})));
}

// 2.11
TEST_F(Rows, AnInheritedMarkerRejectsByPolicy) {
  Variable rho = makeRow();
  ASSERT_FALSE(rows.equate(row({}, rho, {}), row({}, {3, 5}), 0));
  EXPECT_TRUE(bound(row({3}, {9, 5}), row({}, rho, {})));

  Variable placed = makeRow();
  ASSERT_FALSE(rows.equate(row({}, placed, {}), row({3}, {5}), 0));
  EXPECT_FALSE(bound(row({3}, {9, 5}), row({}, placed, {})));
}

// 2.15
TEST_F(Rows, EqualityIgnoresMarkers) {
  Variable rho = makeRow();
  ASSERT_FALSE(rows.equate(row({3}, rho, {4}), row({}, {3, 5, 4}), 0));
  EXPECT_EQ(get(rho), extents({5}));
}

// 3.5, 6.6
TEST_F(Rows, LeavesCloseDownAndInteriorsUp) {
  Dim leaf = makeDim(Role::Leaf), interior = makeDim();
  ASSERT_FALSE(bound(3, leaf) || bound(3, interior));
  EXPECT_EQ(get(leaf), Shape{leaf});
  ASSERT_FALSE(rows.close(0));
  EXPECT_EQ(get(leaf), extents({3}));
  EXPECT_EQ(get(interior), extents({1}));
}

// 4.2
TEST_F(Rows, TwoCapsCollapseToTheUnit) {
  Dim alpha = makeDim(Role::Leaf);
  ASSERT_FALSE(bound(3, alpha) || bound(5, alpha));
  EXPECT_EQ(get(alpha), extents({1}));
}

// 4.3
TEST_F(Rows, ARowIsNotPartOfItself) {
  Variable rho = makeRow();
  EXPECT_TRUE(rows.equate(row({}, rho, {}), row({3}, rho, {}), 0));
}

// 4.3
TEST_F(Rows, ARotationNeedsEqualLetters) {
  Variable same = makeRow();
  EXPECT_TRUE(equateAndClose(row({3}, same, {}), row({}, same, {3})));
  Variable rho = makeRow();
  EXPECT_FALSE(equateAndClose(row({3}, rho, {}), row({}, rho, {5})));
}

// 4.5a, 4.5b
TEST(RankCycles, FailAtAnyLengthOnEitherFlank) {
  for (size_t length : {1, 2, 3, 40})
    for (bool isLeading : {true, false}) {
      RowSystem system;
      std::vector<Variable> ring(length);
      std::ranges::generate(ring, [&] { return system.makeRow(); });
      for (size_t i = 0; i < length; ++i) {
        Variable next = ring[(i + 1) % length];
        RowSolver::Outcome conflict =
            system.bound(row({}, ring[i], {}),
                         isLeading ? row({2}, next, {}) : row({}, next, {2}));
        ASSERT_EQ(conflict.has_value(), i + 1 == length);
        EXPECT_TRUE(!conflict || conflict->kind == RowSolver::Conflict::Cycle);
      }
    }
}

// 4.5
TEST_F(Rows, SlackPaysForGrowthAroundACycle) {
  Variable first = makeRow(), second = makeRow();
  EXPECT_FALSE(bound(row({}, first, {}), row({}, second, {2})) ||
               bound(row({}, second, {2}), row({}, first, {})) ||
               rows.close(0));
}

// 6.3
TEST(Closing, DoesNotDependOnOrder) {
  std::array order = {0, 1, 2};
  do {
    for (bool isAlphaOlder : {true, false}) {
      RowSystem system;
      Dim alpha = system.makeDim(Role::Leaf), beta = system.makeDim(Role::Leaf);
      if (!isAlphaOlder)
        std::swap(alpha, beta);
      std::pair<Dim, Dim> bounds[] = {{3, alpha}, {alpha, beta}, {5, beta}};
      for (int i : order)
        ASSERT_FALSE(system.bound(bounds[i].first, bounds[i].second));
      ASSERT_FALSE(system.rows.close(0));
      EXPECT_EQ(system.get(alpha), extents({3}));
      EXPECT_EQ(system.get(beta), extents({1}));
    }
  } while (std::ranges::next_permutation(order).found);
}

// 10
TEST_F(Rows, AShiftedRowIsNotBelowItself) {
  Variable rho = makeRow();
  EXPECT_TRUE(bound(row({3}, rho, {}), row({}, rho, {5})));
}

// 10
TEST_F(Rows, AFlankMayCrossTheOtherSidesMarker) {
  Variable rho = makeRow();
  EXPECT_FALSE(rows.equate(row({}, rho, {3}), row({3}, {}), 0));
  EXPECT_EQ(get(rho), Shape());
}

TEST_F(Rows, ALeafRowIsTheJoinOfItsCaps) {
  Variable leaf = makeRow(Role::Parameter), between = makeRow();
  ASSERT_FALSE(bound(row({}, between, {}), row({}, leaf, {})) ||
               bound(row({7}, {6, 2, 4}), row({}, between, {})) ||
               bound(row({7, 8}, {3, 4}), row({}, leaf, {})) || rows.close(0));
  EXPECT_EQ(rows.resolve(row({}, leaf, {})), row({7}, {1, 4}));
}

TEST_F(Rows, AParameterNeedsABound) {
  ASSERT_FALSE(bound(makeDim(), makeDim(Role::Parameter)));
  EXPECT_EQ(rows.close(0).value().kind, RowSolver::Conflict::Hidden);
}

TEST_F(Rows, BasesKeepAtomsApart) {
  Dim rgb = withBasis(3, "rgb"), leaf = makeDim(Role::Leaf);
  EXPECT_FALSE(bound(rgb, rgb) || bound(rgb, 1));
  EXPECT_TRUE(bound(rgb, 3));
  EXPECT_TRUE(bound(rgb, withBasis(3, "xyz")));
  EXPECT_TRUE(bound(3, withBasis(1, "default")));
  ASSERT_FALSE(bound(rgb, leaf) || bound(3, leaf));
  EXPECT_EQ(get(leaf), extents({1}));
}

TEST_F(Rows, FactsFlowToAndFromTheOtherSolver) {
  Dim n(Variable::named(Sort::Dim, "$n")), result = makeDim(),
                                           leaf = makeDim(Role::Parameter),
                                           twice(solver.makeUnknown(Sort::Dim));
  ASSERT_FALSE(bound(result, leaf) || solver.equate({twice}, {result * 2}, 0));
  ASSERT_FALSE(solver.equate({leaf + 1}, {n + 1}, 0) || rows.propagate());
  EXPECT_EQ(get(twice), Shape{n * 2});
  EXPECT_TRUE(bound(3, n));
}

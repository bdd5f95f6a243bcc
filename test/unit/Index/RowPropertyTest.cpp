//===- RowPropertyTest.cpp - Rows against brute force ---------------------===//

#include "remora/Index/RowSolver.h"
#include <gtest/gtest.h>
#include <random>

using namespace remora;

namespace {
/// A size, where 1 is the unit, or below 0 the complement of a variable.
using Sizes = llvm::SmallVector<int, 8>;

struct Pattern {
  Sizes leading, trailing;
  std::optional<unsigned> variable = std::nullopt;
};

struct Constraint {
  Pattern lower, upper;
  bool isEquality;
};
using Constraints = std::vector<Constraint>;

struct Solution {
  Sizes dims;
  std::vector<Pattern> rows;
};

Pattern ground(const Pattern &pattern, const Solution &values) {
  Pattern row = pattern;
  if (pattern.variable) {
    const Pattern &middle = values.rows[*pattern.variable];
    row.leading.append(middle.leading);
    row.trailing.insert(row.trailing.begin(), middle.trailing.begin(),
                        middle.trailing.end());
  }
  for (int &size : llvm::concat<int>(row.leading, row.trailing))
    size = size < 0 ? values.dims[~size] : size;
  return row;
}

/// Definitions 2.3 and 2.9.
bool isSatisfied(const Constraint &constraint, const Solution &values) {
  Pattern lower = ground(constraint.lower, values),
          upper = ground(constraint.upper, values);
  if (!constraint.isEquality && (upper.leading.size() > lower.leading.size() ||
                                 upper.trailing.size() > lower.trailing.size()))
    return false;
  lower.leading.append(lower.trailing);
  if (!constraint.isEquality)
    upper.leading.resize(lower.leading.size() - upper.trailing.size(), 1);
  upper.leading.append(upper.trailing);
  return std::ranges::equal(lower.leading, upper.leading, [&](int a, int b) {
    return a == b || (b == 1 && !constraint.isEquality);
  });
}

bool holdAll(const Constraints &constraints, const Solution &values) {
  return llvm::all_of(constraints, [&](const Constraint &constraint) {
    return isSatisfied(constraint, values);
  });
}

/// Tries two dimensions up to 3, and two rows of up to two axes.
bool hasSmallSolution(const Constraints &constraints) {
  std::vector<Pattern> rows = {{}};
  for (int a = 1; a <= 3; ++a) {
    rows.insert(rows.end(), {{{a}, {}}, {{}, {a}}});
    for (int b = 1; b <= 3; ++b)
      rows.insert(rows.end(), {{{a, b}, {}}, {{a}, {b}}, {{}, {a, b}}});
  }
  for (const Pattern &first : rows)
    for (const Pattern &second : rows) {
      Solution values{{}, {first, second}};
      for (int dims = 0; dims < 9; ++dims) {
        values.dims = {dims % 3 + 1, dims / 3 + 1};
        if (holdAll(constraints, values))
          return true;
      }
    }
  return false;
}

class RowGenerator {
public:
  RowGenerator(unsigned seed, unsigned variables)
      : random(seed), variables(variables) {}

  unsigned below(unsigned limit) { return random() % limit; }

  Constraints makeConstraints(unsigned count, unsigned equalitiesInFour) {
    Constraints constraints(count);
    for (Constraint &constraint : constraints) {
      bool isOnDims = below(4) == 0;
      constraint = {makePattern(isOnDims), makePattern(isOnDims),
                    below(4) < (isOnDims ? 1 : equalitiesInFour)};
    }
    return constraints;
  }

  /// The closed solution, with a random role for each variable.
  std::optional<Solution> solve(const Constraints &constraints) {
    Solver solver;
    RowSolver rows(solver);
    std::vector<Variable> dims, middles;
    auto pickRole = [&] {
      return below(2) ? RowSolver::Role::Leaf : RowSolver::Role::Interior;
    };
    for (unsigned i = 0; i < variables; ++i) {
      dims.push_back(rows.makeUnknown(Sort::Dim, pickRole(), 0));
      middles.push_back(rows.makeUnknown(Sort::Shape, pickRole(), 0));
    }
    auto toShape = [&](const Sizes &sizes) {
      Shape shape;
      for (int size : sizes)
        shape.append(Letter(size < 0 ? Dim(dims[~size]) : Dim(size)));
      return shape;
    };
    auto toRow = [&](const Pattern &pattern) {
      Row row{toShape(pattern.leading), {}, toShape(pattern.trailing)};
      if (pattern.variable)
        row.variable = middles[*pattern.variable];
      return row;
    };
    for (const auto &[lower, upper, isEquality] : constraints)
      if (isEquality ? rows.equate(toRow(lower), toRow(upper), 0)
                     : rows.bound({toRow(lower), toRow(upper), 0}))
        return std::nullopt;
    if (rows.close(0))
      return std::nullopt;

    auto toSizes = [](const Shape &shape) {
      return llvm::to_vector_of<int, 8>(shape.asConstant().value());
    };
    Solution values;
    for (unsigned i = 0; i < variables; ++i) {
      values.dims.append(toSizes(solver.resolve(Shape{Dim(dims[i])})));
      Row row = rows.resolve({{}, middles[i], {}});
      EXPECT_FALSE(row.variable);
      values.rows.push_back({toSizes(row.leading), toSizes(row.trailing)});
    }
    return values;
  }

private:
  int makeSize() {
    return below(2) ? ~int(below(variables)) : int(below(3)) + 1;
  }

  Pattern makePattern(bool isDim) {
    if (isDim)
      return {{}, {makeSize()}};
    Pattern pattern;
    for (Sizes *flank : {&pattern.leading, &pattern.trailing})
      for (unsigned length = below(5) / 2; length; --length)
        flank->push_back(makeSize());
    if (below(4))
      pattern.variable = below(variables);
    return pattern;
  }

  std::mt19937 random;
  unsigned variables;
};

/// Lemma 5.1 has two policies: an equality places the marker of a variable that
/// a bound then reads, and one between open rows may be left to closing.
bool meetsPolicy(const Constraints &constraints) {
  bool places = false, reads = false, defers = false;
  for (const auto &[lower, upper, isEquality] : constraints) {
    (isEquality ? places : reads) |= lower.variable || upper.variable;
    defers |= isEquality && lower.variable && upper.variable;
  }
  return (places && reads) || defers;
}
} // namespace

TEST(RowProperties, AgreesWithBruteForce) {
  unsigned accepted = 0, refuted = 0, rejectedByPolicy = 0;
  for (unsigned seed = 0; seed < 4000; ++seed) {
    RowGenerator generator(seed, 2);
    Constraints constraints =
        generator.makeConstraints(1 + generator.below(4), seed % 3 * 2);
    if (std::optional<Solution> values = generator.solve(constraints)) {
      ASSERT_TRUE(holdAll(constraints, *values)) << "seed " << seed;
      ++accepted;
    } else if (hasSmallSolution(constraints)) {
      ASSERT_TRUE(meetsPolicy(constraints)) << "seed " << seed;
      ++rejectedByPolicy;
    } else {
      ++refuted;
    }
  }
  EXPECT_GT(accepted, 1000U);
  EXPECT_GT(refuted, 1000U);
  EXPECT_LT(rejectedByPolicy, accepted / 20);
}

TEST(RowProperties, EndsOnLargerSystems) {
  unsigned accepted = 0;
  for (unsigned seed = 0; seed < 20000; ++seed) {
    RowGenerator generator(seed, 3 + seed % 6);
    Constraints constraints =
        generator.makeConstraints(3 + generator.below(10), seed % 2);
    // Clashes of sizes would end most runs before any row could grow.
    for (Constraint &constraint : constraints)
      if (seed % 4 < 2)
        for (int &size : llvm::concat<int>(constraint.upper.leading,
                                           constraint.upper.trailing))
          size = 1;
    if (std::optional<Solution> values = generator.solve(constraints)) {
      ASSERT_TRUE(holdAll(constraints, *values)) << "seed " << seed;
      ++accepted;
    }
  }
  EXPECT_GT(accepted, 500U);
}

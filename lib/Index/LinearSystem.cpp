//===- LinearSystem.cpp - Linear equations, decided together --------------===//
//
// Each unknown is written as a sum of monomials in the universals, with a
// natural number for each. Comparing coefficients then gives a problem in
// Presburger arithmetic. The encoding is exact when the unknowns' coefficients
// are constants; when they hold universals, it bounds the degree of an answer.
//
//===----------------------------------------------------------------------===//

#include "LinearSystem.h"
#include "DimEquations.h"
#include "mlir/Analysis/Presburger/IntegerRelation.h"
#include <set>

using namespace remora;
using namespace remora::solver;
using llvm::DynamicAPInt;
using mlir::presburger::BoundType;
using mlir::presburger::IntegerPolyhedron;
using mlir::presburger::PresburgerSpace;

static constexpr size_t maxColumns = 128;
/// Many large coefficients make a knapsack, whose search cannot be cut short.
static constexpr size_t maxCoefficientBits = 256;

namespace {
using Monomial = llvm::SmallVector<Variable, 1>;
using Point = llvm::SmallVector<DynamicAPInt, 8>;

/// The coefficient of one monomial in the value of one unknown.
struct Column {
  Variable unknown;
  Dim monomial;
};
} // namespace

/// Adds `monomial` and its divisors, and gives up once there are too many.
static void addDivisors(const Monomial &monomial, std::set<Monomial> &basis) {
  if (basis.size() > maxColumns || !basis.insert(monomial).second)
    return;
  for (size_t i = 0; i < monomial.size(); ++i) {
    Monomial divisor = monomial;
    divisor.erase(divisor.begin() + i);
    addDivisors(divisor, basis);
  }
}

static std::vector<Column> chooseColumns(llvm::ArrayRef<GroupedDim> rows) {
  std::set<Variable> unknowns;
  std::set<Monomial> basis = {{}}, multipliers;
  for (const GroupedDim &row : rows) {
    for (const Dim::Term &term : row.known.getTerms())
      basis.insert(term.factors);
    for (const auto &[unknown, coefficient] : row.linear) {
      unknowns.insert(unknown);
      for (const Dim::Term &term : coefficient.getTerms())
        if (!term.factors.empty())
          multipliers.insert(term.factors);
    }
  }
  if (!multipliers.empty()) {
    for (const Monomial &monomial : std::exchange(basis, {})) {
      for (Monomial product : multipliers) {
        product.append(monomial);
        llvm::sort(product);
        addDivisors(product, basis);
      }
    }
  }
  std::vector<Column> columns;
  for (Variable unknown : unknowns)
    for (const Monomial &monomial : basis)
      if (columns.size() <= maxColumns)
        columns.push_back({unknown, makeMonomial(monomial)});
  return columns;
}

static IntegerPolyhedron encode(llvm::ArrayRef<GroupedDim> rows,
                                llvm::ArrayRef<Column> columns) {
  IntegerPolyhedron answers(PresburgerSpace::getSetSpace(columns.size()));
  for (const GroupedDim &row : rows) {
    std::map<Monomial, std::vector<int64_t>> equalities;
    auto add = [&](const Dim &dim, size_t position) {
      for (const Dim::Term &term : dim.getTerms())
        equalities.try_emplace(term.factors, columns.size() + 1)
            .first->second[position] = term.coefficient;
    };
    add(row.known, columns.size());
    for (const auto &[unknown, coefficient] : row.linear)
      for (auto [position, column] : llvm::enumerate(columns))
        if (column.unknown == unknown)
          add(coefficient * column.monomial, position);
    for (const auto &equality : llvm::make_second_range(equalities))
      answers.addEquality(equality);
  }
  for (size_t position = 0; position < columns.size(); ++position)
    answers.addBound(BoundType::LB, position, 0);
  return answers;
}

static size_t countCoefficientBits(const IntegerPolyhedron &answers) {
  size_t bits = 0;
  for (unsigned column = 0; column < answers.getNumVars(); ++column) {
    uint64_t all = 1;
    for (unsigned row = 0; row < answers.getNumEqualities(); ++row)
      all |= llvm::AbsoluteValue(answers.atEq64(row, column));
    bits += llvm::Log2_64(all);
  }
  return bits;
}

/// Any other point has a greater sum, or is less in some coordinate.
static bool isOnlyPoint(const IntegerPolyhedron &answers, const Point &point) {
  Point sum(point.size(), DynamicAPInt(1));
  sum.emplace_back(-1);
  for (auto [position, value] : llvm::enumerate(point)) {
    sum.back() -= value;
    if (value == 0)
      continue;
    IntegerPolyhedron less = answers;
    less.addBound(BoundType::UB, position, value - 1);
    if (!less.isIntegerEmpty())
      return false;
  }
  IntegerPolyhedron greater = answers;
  greater.addInequality(sum);
  return greater.isIntegerEmpty();
}

Outcome solver::solveLinearSystem(Store &store, const System &system,
                                  bool anyAnswer) {
  Origin origin = system.back().origin;
  std::vector<GroupedDim> rows;
  for (const Equation &equation : system)
    rows.emplace_back(getDifference(equation));
  std::vector<Column> columns = chooseColumns(rows);
  if (columns.size() > maxColumns)
    return Conflict{Conflict::TooHard, origin};

  auto findEscape = [&](const Column &column) {
    return store.findEscape(column.unknown, column.monomial);
  };
  IntegerPolyhedron unscoped = encode(rows, columns), answers = unscoped;
  for (auto [position, column] : llvm::enumerate(columns))
    if (findEscape(column))
      answers.addBound(BoundType::EQ, position, 0);

  if (countCoefficientBits(unscoped) > maxCoefficientBits)
    return Conflict{Conflict::TooHard, origin};
  std::optional<Point> point = answers.findIntegerSample();
  if (!point) {
    if (std::optional<Point> escaping = unscoped.findIntegerSample())
      for (auto [column, value] : llvm::zip_equal(columns, *escaping))
        if (auto universal = findEscape(column); universal && value != 0)
          return Conflict{Conflict::Escape, origin, *universal};
    return Conflict{Conflict::Unsatisfiable, origin};
  }
  if (!anyAnswer && !isOnlyPoint(answers, *point))
    return std::nullopt;

  std::map<Variable, Dim> values;
  for (auto [column, value] : llvm::zip_equal(columns, *point)) {
    if (value > INT64_MAX)
      return Conflict{Conflict::TooHard, origin};
    Dim &sum = values[column.unknown];
    sum = sum + column.monomial * static_cast<int64_t>(value);
  }
  for (const auto &[unknown, value] : values)
    store.assign(unknown, value);
  return std::nullopt;
}

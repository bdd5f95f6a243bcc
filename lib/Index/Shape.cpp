//===- Shape.cpp - Shapes as flattened concatenations ---------------------===//

#include "remora/Index/Shape.h"
#include "remora/Index/Ordinal.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;

Shape Shape::ofExtents(llvm::ArrayRef<int64_t> extents) {
  Shape shape;
  for (int64_t extent : extents)
    shape.append(Dim(extent));
  return shape;
}

bool Shape::hasKnownRank() const {
  return llvm::all_of(letters, [](const Letter &letter) {
    return std::holds_alternative<Dim>(letter);
  });
}

Dim Shape::getRank() const {
  Dim symbolic;
  int64_t dimensions = 0;
  for (const Letter &letter : letters) {
    if (const auto *variable = std::get_if<Variable>(&letter))
      symbolic = symbolic + Dim(*variable);
    else
      ++dimensions;
  }
  return symbolic + dimensions;
}

std::optional<llvm::SmallVector<int64_t>> Shape::asConstant() const {
  llvm::SmallVector<int64_t> extents;
  for (const Letter &letter : letters) {
    const auto *dim = std::get_if<Dim>(&letter);
    if (!dim || !dim->asConstant())
      return std::nullopt;
    extents.push_back(dim->getConstantTerm());
  }
  return extents;
}

bool Shape::isTooLarge() const {
  return llvm::any_of(letters, [](const Letter &letter) {
    const auto *dim = std::get_if<Dim>(&letter);
    return dim && dim->isTooLarge();
  });
}

bool Shape::startsWith(const Shape &prefix) const {
  return getLetters().take_front(prefix.size()) == prefix.getLetters();
}

bool Shape::endsWith(const Shape &suffix) const {
  return getLetters().take_back(suffix.size()) == suffix.getLetters();
}

void Shape::append(const Shape &suffix) {
  // By position, because `suffix` may be this shape.
  for (size_t i = 0, count = suffix.size(); i < count; ++i)
    letters.push_back(suffix[i]);
}

Shape remora::operator+(Shape left, const Shape &right) {
  left.append(right);
  return left;
}

llvm::hash_code remora::hash_value(const Shape &shape) {
  llvm::hash_code hash = llvm::hash_value(shape.size());
  for (const Letter &letter : shape.getLetters())
    std::visit(
        [&](const auto &value) { hash = llvm::hash_combine(hash, value); },
        letter);
  return hash;
}

static Dim substituteFactor(Variable factor, IndexSubstitution replacement) {
  if (factor.isQuotient())
    return substitute(Dim::getDividend(factor), replacement)
        .floorDivide(factor.getNumber());
  std::optional<Index> index =
      isOmega(factor) ? std::nullopt : replacement(factor);
  if (!index)
    return Dim(factor);
  if (const auto *shape = std::get_if<Shape>(&*index))
    return shape->getRank();
  return std::get<Dim>(std::move(*index));
}

Dim remora::substitute(const Dim &dim, IndexSubstitution replacement) {
  if (dim.isTooLarge() || dim.asConstant())
    return dim;
  if (std::optional<Variable> variable = dim.asVariable())
    return substituteFactor(*variable, replacement);
  Dim sum;
  for (const Dim::Term &term : dim.getTerms()) {
    Dim product = term.coefficient;
    for (Variable factor : term.factors)
      product = product * substituteFactor(factor, replacement);
    sum = sum + product;
  }
  return sum;
}

Shape remora::substitute(const Shape &shape, IndexSubstitution replacement) {
  Shape result;
  for (const Letter &letter : shape.getLetters()) {
    if (const auto *dim = std::get_if<Dim>(&letter))
      result.append(substitute(*dim, replacement));
    else if (auto index = replacement(std::get<Variable>(letter)))
      result.append(std::get<Shape>(*index));
    else
      result.append(letter);
  }
  return result;
}

void remora::forEachVariable(const Dim &dim,
                             llvm::function_ref<void(Variable)> visit) {
  for (const Dim::Term &term : dim.getTerms())
    for (Variable factor : term.factors)
      if (factor.isQuotient())
        forEachVariable(Dim::getDividend(factor), visit);
      else if (!isOmega(factor))
        visit(factor);
}

void remora::forEachVariable(const Shape &shape,
                             llvm::function_ref<void(Variable)> visit) {
  for (const Letter &letter : shape.getLetters()) {
    if (const auto *dim = std::get_if<Dim>(&letter))
      forEachVariable(*dim, visit);
    else
      visit(std::get<Variable>(letter));
  }
}

//===- Row.cpp - Marked rows, basis tags and holes ------------------------===//

#include "remora/Index/Row.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;

Row Row::of(const Shape &shape, size_t marker) {
  if (marker < shape.size() && isUnknownShape(shape[marker]))
    return {shape.takeFront(marker), std::get<Variable>(shape[marker]),
            shape.dropFront(marker + 1)};
  return {shape.takeFront(marker), std::nullopt, shape.dropFront(marker)};
}

Shape Row::flatten() const {
  return leading + (variable ? Shape{*variable} : Shape()) + trailing;
}

bool Row::isRegular() const {
  return llvm::none_of(leading.getLetters(), isUnknownShape) &&
         llvm::none_of(trailing.getLetters(), isUnknownShape);
}

std::optional<Variable> remora::asUnknown(const Letter &letter) {
  const auto *dim = std::get_if<Dim>(&letter);
  std::optional<Variable> variable =
      dim ? dim->asVariable() : std::get<Variable>(letter);
  return variable && variable->isUnknown() ? variable : std::nullopt;
}

bool remora::isUnknownShape(const Letter &letter) {
  return std::holds_alternative<Variable>(letter) && asUnknown(letter);
}

Dim remora::withBasis(const Dim &dim, llvm::StringRef tag) {
  Dim size = withoutBases({dim}).getDim(0);
  // Only at size 1 is there an atom of the default basis to tell from the top.
  if (tag == "default" && size != 1)
    return size;
  return size + Dim(Variable::named(Sort::Dim, ":" + tag.str()));
}

Shape remora::withoutBases(const Shape &shape) {
  return substitute(shape, [](Variable variable) -> std::optional<Index> {
    if (getBasisTag(variable).empty())
      return std::nullopt;
    return Dim(0);
  });
}

llvm::StringRef remora::getBasisTag(Variable variable) {
  llvm::StringRef name = variable.getName();
  return name.consume_front(":") ? name : "";
}

//===- Scope.cpp - Environments -------------------------------------------===//

#include "Scope.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

Scope Scope::capture(ArrayRef<Value> wanted) const {
  Scope captured;
  captured.indices = indices;
  for (Value value : wanted)
    captured.bind(value, (*this)[value]);
  return captured;
}

void Scope::bind(Variable binder, Extents extents, Type type) {
  if (binder.getSort() == Sort::Array)
    binder = binder.withSort(Sort::Shape);
  indices = std::make_shared<IndexBinding>(
      IndexBinding{binder, std::move(extents), indices, type});
}

void Scope::bind(ArrayAttr names, ArrayRef<Extents> extents,
                 ArrayRef<Type> types) {
  for (auto [position, binder, value] :
       llvm::enumerate(getBinders(names), extents))
    bind(binder, value, types.empty() ? nullptr : types[position]);
}

const Extents *Scope::find(Variable variable) const {
  for (const IndexBinding *binding = indices.get(); binding;
       binding = binding->outer.get())
    if (binding->variable == variable)
      return &binding->extents;
  return nullptr;
}

size_t Scope::getRank(const Shape &shape) const {
  size_t rank = 0;
  for (const Letter &letter : shape.getLetters()) {
    const auto *variable = std::get_if<Variable>(&letter);
    rank += variable ? find(*variable)->size() : 1;
  }
  return rank;
}

static std::optional<int64_t> computeFactor(const Scope &scope,
                                            Variable factor) {
  if (factor.isQuotient()) {
    std::optional<int64_t> dividend = scope.compute(Dim::getDividend(factor));
    if (!dividend)
      return std::nullopt;
    return llvm::divideFloorSigned(*dividend, int64_t(factor.getNumber()));
  }
  const Extents &value = *scope.find(factor);
  return factor.getSort() == Sort::Dim ? value.front() : int64_t(value.size());
}

std::optional<int64_t> Scope::compute(const Dim &dim) const {
  int64_t sum = 0;
  for (const Dim::Term &term : dim.getTerms()) {
    int64_t product = term.coefficient;
    for (Variable factor : term.factors) {
      std::optional<int64_t> number = computeFactor(*this, factor);
      if (!number || llvm::MulOverflow(product, *number, product))
        return std::nullopt;
    }
    if (llvm::AddOverflow(sum, product, sum))
      return std::nullopt;
  }
  return dim.isTooLarge() ? std::nullopt : std::optional(sum);
}

Type Scope::close(Type type) const {
  return substituteType(type, [&](Variable variable) -> std::optional<Term> {
    if (variable.getSort() == Sort::Dim)
      return Dim(find(variable)->front());
    if (variable.getSort() == Sort::Shape)
      return Shape::ofExtents(*find(variable));
    for (const IndexBinding *binding = indices.get(); binding;
         binding = binding->outer.get())
      if (binding->variable.getName() == variable.getName())
        return binding->type;
    return std::nullopt;
  });
}

Sealed::~Sealed() {
  static thread_local std::vector<Array> *dying = nullptr;
  if (dying) {
    dying->push_back(std::move(contents));
    return;
  }
  std::vector<Array> list;
  dying = &list;
  for (contents = {}; !list.empty(); contents = {}) {
    contents = std::move(list.back());
    list.pop_back();
  }
  dying = nullptr;
}

ArrayRef<int64_t> Builtin::getIndex(StringRef name) const {
  StringRef later = primitive->indices.substr(primitive->indices.find(name));
  return terms[terms.size() - 1 - later.count(' ')];
}

//===- CallPattern.cpp - What calls have in common ------------------------===//

#include "CallPattern.h"
#include "remora/Dialect/Remora/IR/FirstOrderOps.h"

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

Variable CallPattern::getVariable(const Term &index) {
  size_t position = llvm::find(indices, index) - indices.begin();
  if (position == indices.size()) {
    Sort sort = getSort(index);
    bool isSigned = sort == Sort::Dim && std::get<Dim>(index).isSigned();
    StringRef sigil = isSigned            ? StringRef(signedSigil)
                      : sort == Sort::Dim ? "$"
                                          : "@";
    binders.push_back(
        Variable::named(sort, (sigil + stem + Twine(position)).str()));
    indices.push_back(index);
  }
  return binders[position];
}

Term CallPattern::rename(const Term &term) {
  return substituteTerm(term, [&](Variable variable) {
    return getTerm(context, getVariable(getTerm(context, variable)));
  });
}

Term CallPattern::generalize(const Term &term) {
  if (precision == Precision::Exact)
    return rename(term);
  if (const auto *type = std::get_if<Type>(&term)) {
    if (auto array = dyn_cast<ArrayType>(*type))
      return Type(
          ArrayType::get(std::get<Type>(generalize(array.getAtom())),
                         std::get<Shape>(generalize(array.getShape()))));
    return rename(term);
  }
  const auto *shape = std::get_if<Shape>(&term);
  if (!shape || precision == Precision::Atoms)
    return getTerm(context, getVariable(term));
  Shape general;
  for (const Letter &letter : shape->getLetters()) {
    if (const auto *dim = std::get_if<Dim>(&letter))
      general.append(Dim(getVariable(*dim)));
    else
      general.append(getVariable(Shape{letter}));
  }
  return general;
}

Term CallPattern::addTerm(const Term &term) {
  Term general = generalize(term);
  key.push_back(getTermsAttr(context, general).getAsOpaquePointer());
  return general;
}

const Partial *CallPattern::findShared(const Partial *node) {
  auto [general, position] = shared.lookup(node);
  if (general)
    key.push_back(IntegerAttr::get(IndexType::get(context), position)
                      .getAsOpaquePointer());
  return general;
}

const Partial *CallPattern::addClosure(const Partial *closure) {
  Partial general = *closure;
  key.push_back(closure->code);
  for (Term &term : general.terms)
    term = addTerm(term);
  Bindings bindings(general);
  for (auto [part, capture] : llvm::zip(general.parts, closure->code->captures))
    part = addValue(part, bindings.getType(capture));
  return pool->add(std::move(general));
}

const Partial *CallPattern::addValue(const Partial *value, ArrayType type) {
  // A shape variable may hide that the value is a scalar.
  if (value->kind == Partial::Dynamic || value->kind == Partial::Framed ||
      precision >= Precision::FirstOrder || !type.isScalar()) {
    key.push_back(nullptr);
    values.push_back(value);
    types.push_back(type);
    return holes.emplace_back(pool->addHole());
  }
  if (const Partial *general = findShared(value))
    return general;

  const Partial *general = nullptr;
  if (value->kind == Partial::Closure) {
    general = addClosure(value);
  } else {
    Partial record = *value;
    key.push_back(record.names.getAsOpaquePointer());
    for (auto [part, field] :
         llvm::zip(record.parts, cast<RecordType>(type.getAtom()).getFields()))
      part = addValue(part, field);
    general = pool->add(std::move(record));
  }
  shared.insert({value, {general, shared.size()}});
  return general;
}

ArrayType CallPattern::getActualType(ArrayType general) const {
  return substituteBinders(general, binders, indices);
}

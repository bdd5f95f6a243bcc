//===- Terms.cpp - Variables in types and indices -------------------------===//

#include "remora/Dialect/Remora/IR/Types.h"

using namespace mlir;
using namespace remora;

Sort remora::getSort(const Term &term) {
  if (const auto *type = std::get_if<Type>(&term))
    return isa<ArrayType>(*type) ? Sort::Array : Sort::Atom;
  return std::holds_alternative<Dim>(term) ? Sort::Dim : Sort::Shape;
}

Term remora::getTerm(MLIRContext *context, Variable variable) {
  if (variable.getSort() == Sort::Dim)
    return Dim(variable);
  if (variable.getSort() == Sort::Shape)
    return Shape{variable};
  Type atom = VariableType::get(context, variable.withSort(Sort::Atom));
  if (variable.getSort() == Sort::Atom)
    return atom;
  return Type(ArrayType::get(atom, Shape{variable.withSort(Sort::Shape)}));
}

ArrayAttr remora::getTermsAttr(MLIRContext *context, ArrayRef<Term> terms) {
  SmallVector<Attribute> attributes;
  for (const Term &term : terms) {
    if (const auto *dim = std::get_if<Dim>(&term))
      attributes.push_back(DimAttr::get(context, *dim));
    else if (const auto *shape = std::get_if<Shape>(&term))
      attributes.push_back(ShapeAttr::get(context, *shape));
    else
      attributes.push_back(TypeAttr::get(std::get<Type>(term)));
  }
  return ArrayAttr::get(context, attributes);
}

std::vector<Term> remora::getTerms(ArrayAttr terms) {
  std::vector<Term> values;
  for (Attribute term : terms) {
    if (auto dim = dyn_cast<DimAttr>(term))
      values.emplace_back(dim.getValue());
    else if (auto shape = dyn_cast<ShapeAttr>(term))
      values.emplace_back(shape.getValue());
    else
      values.emplace_back(cast<TypeAttr>(term).getValue());
  }
  return values;
}

std::optional<Sort> remora::getSortOfName(StringRef name) {
  size_t sigil = name.size() > 1 ? StringRef("$@&*").find(name[0]) : name.npos;
  return sigil == name.npos ? std::nullopt : std::optional(Sort(sigil));
}

SmallVector<Variable> remora::getBinders(ArrayAttr names) {
  SmallVector<Variable> binders;
  if (names)
    for (StringRef name : names.getAsValueRange<StringAttr>())
      binders.push_back(
          Variable::named(getSortOfName(name).value_or(Sort::Dim), name));
  return binders;
}

ArrayAttr remora::getBindsAttr(MLIRContext *context,
                               ArrayRef<Variable> binders) {
  SmallVector<Attribute> names;
  for (Variable binder : binders)
    names.push_back(StringAttr::get(context, binder.getName()));
  return ArrayAttr::get(context, names);
}

Variable remora::getBinder(Variable occurrence) {
  return occurrence.getName().starts_with("*")
             ? occurrence.withSort(Sort::Array)
             : occurrence;
}

namespace {
/// Rewrites every variable, bound ones too, knowing how many binders are above.
struct VariableMapper {
  llvm::function_ref<std::optional<Term>(Variable, unsigned depth)> replacement;
  /// A type that shares its parts can stand for an exponentially larger tree.
  mutable llvm::SmallDenseMap<std::pair<Type, unsigned>, ArrayType> known{};

  template <typename IndexT>
  IndexT mapIndex(const IndexT &index, unsigned depth) const {
    return substitute(index, [&](Variable variable) -> std::optional<Index> {
      std::optional<Term> term = replacement(variable, depth);
      if (!term)
        return std::nullopt;
      if (const auto *dim = std::get_if<Dim>(&*term))
        return *dim;
      if (const auto *shape = std::get_if<Shape>(&*term))
        return *shape;
      return cast<ArrayType>(std::get<Type>(*term)).getShape();
    });
  }

  ArrayType mapArray(ArrayType type, unsigned depth) const {
    Type atom = mapType(type.getAtom(), depth);
    if (type.isScalar())
      return atom == type.getAtom() ? type : ArrayType::get(atom);
    return ArrayType::get(atom, mapIndex(type.getShape(), depth));
  }

  SmallVector<ArrayType> mapAll(ArrayRef<ArrayType> types,
                                unsigned depth) const {
    SmallVector<ArrayType> mapped;
    for (ArrayType type : types) {
      ArrayType result = known.lookup({type, depth});
      if (!result) {
        result = mapArray(type, depth);
        known[{type, depth}] = result;
      }
      mapped.push_back(result);
    }
    return mapped;
  }

  Type mapType(Type type, unsigned depth) const {
    MLIRContext *context = type.getContext();
    if (auto array = dyn_cast<ArrayType>(type))
      return mapArray(array, depth);
    if (auto variable = dyn_cast<VariableType>(type)) {
      std::optional<Term> term = replacement(variable.getVariable(), depth);
      Type atom = term ? std::get<Type>(*term) : type;
      auto array = dyn_cast<ArrayType>(atom);
      return array ? array.getAtom() : atom;
    }
    if (auto function = dyn_cast<FnType>(type)) {
      auto parameters = mapAll(function.getParameters(), depth);
      return FnType::get(context, parameters,
                         mapArray(function.getResult(), depth));
    }
    if (auto record = dyn_cast<RecordType>(type))
      return RecordType::get(context, record.getNames(),
                             mapAll(record.getFields(), depth));
    if (auto binder = dyn_cast<QuantifiedType>(type))
      return QuantifiedType::get(
          context, binder.getQuantifier(), binder.getSorts(),
          mapArray(binder.getBody(), depth + binder.getSorts().size()));
    return type;
  }
};
} // namespace

Term remora::substituteTerm(const Term &term, Substitution replacement) {
  auto replaceFree = [&](Variable variable, unsigned) {
    return variable.isBound() ? std::nullopt : replacement(variable);
  };
  VariableMapper mapper{replaceFree};
  if (const auto *dim = std::get_if<Dim>(&term))
    return mapper.mapIndex(*dim, 0);
  if (const auto *shape = std::get_if<Shape>(&term))
    return mapper.mapIndex(*shape, 0);
  return mapper.mapType(std::get<Type>(term), 0);
}

Type remora::substituteType(Type type, Substitution replacement) {
  return std::get<Type>(substituteTerm(type, replacement));
}

ArrayType remora::substituteType(ArrayType type, Substitution replacement) {
  return cast<ArrayType>(substituteType(Type(type), replacement));
}

void remora::forEachFreeVariable(const Term &term,
                                 llvm::function_ref<void(Variable)> visit) {
  auto visitFree = [&](Variable variable) {
    if (!variable.isBound())
      visit(variable);
  };
  if (const auto *dim = std::get_if<Dim>(&term))
    return forEachVariable(*dim, visitFree);
  if (const auto *shape = std::get_if<Shape>(&term))
    return forEachVariable(*shape, visitFree);
  Type type = std::get<Type>(term);
  if (auto array = dyn_cast<ArrayType>(type)) {
    forEachFreeVariable(array.getAtom(), visit);
    forEachVariable(array.getShape(), visitFree);
  } else if (auto variable = dyn_cast<VariableType>(type)) {
    visitFree(variable.getVariable());
  } else if (auto function = dyn_cast<FnType>(type)) {
    for (Type parameter : function.getParameters())
      forEachFreeVariable(parameter, visit);
    forEachFreeVariable(Type(function.getResult()), visit);
  } else if (auto record = dyn_cast<RecordType>(type)) {
    for (Type field : record.getFields())
      forEachFreeVariable(field, visit);
  } else if (auto binder = dyn_cast<QuantifiedType>(type)) {
    forEachFreeVariable(Type(binder.getBody()), visit);
  }
}

ArrayType
remora::mapLetters(ArrayType type,
                   llvm::function_ref<Letter(const Letter &)> replacement) {
  Shape shape;
  for (const Letter &letter : type.getShape().getLetters())
    shape.append(replacement(letter));
  auto map = [&](ArrayType inner) { return mapLetters(inner, replacement); };
  MLIRContext *context = type.getContext();
  Type atom = type.getAtom();
  if (auto record = dyn_cast<RecordType>(atom)) {
    atom = RecordType::get(context, record.getNames(),
                           llvm::map_to_vector(record.getFields(), map));
  } else if (auto function = dyn_cast<FnType>(atom)) {
    auto parameters = llvm::map_to_vector(function.getParameters(), map);
    atom = FnType::get(context, parameters, map(function.getResult()));
  } else if (auto binder = dyn_cast<QuantifiedType>(atom)) {
    atom = QuantifiedType::get(context, binder.getQuantifier(),
                               binder.getSorts(), map(binder.getBody()));
  }
  return ArrayType::get(atom, shape);
}

ArrayType remora::instantiate(QuantifiedType type, ArrayRef<Term> terms) {
  auto open = [&](Variable variable, unsigned depth) -> std::optional<Term> {
    if (!variable.isBound() || variable.getNumber() < depth)
      return std::nullopt;
    return terms[terms.size() - 1 - (variable.getNumber() - depth)];
  };
  return VariableMapper{open}.mapArray(type.getBody(), 0);
}

QuantifiedType remora::quantify(Quantifier quantifier,
                                ArrayRef<Variable> binders, ArrayType body) {
  MLIRContext *context = body.getContext();
  auto close = [&](Variable variable, unsigned depth) -> std::optional<Term> {
    const Variable *binder = llvm::find(binders, getBinder(variable));
    if (binder == binders.end())
      return std::nullopt;
    unsigned index = depth + (binders.end() - binder - 1);
    return getTerm(context, Variable::bound(variable.getSort(), index));
  };
  SmallVector<Sort> sorts;
  for (Variable binder : binders)
    sorts.push_back(binder.getSort());
  return QuantifiedType::get(context, quantifier, sorts,
                             VariableMapper{close}.mapArray(body, 0));
}

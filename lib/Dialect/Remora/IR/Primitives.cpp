//===- Primitives.cpp - The built-in functions ----------------------------===//

#include "remora/Dialect/Remora/IR/Primitives.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/ADT/StringExtras.h"
#include <algorithm>

using namespace mlir;
using namespace remora;

namespace {
constexpr Laws none = {};
constexpr Laws commutative = {.isCommutative = true};
using enum Landmark;
constexpr Laws monoid(Landmark identity) {
  return {.isCommutative = true, .isAssociative = true, .identity = identity};
}
} // namespace

// clang-format off
static constexpr Primitive primitiveTable[] = {
#define SCALAR(ID, NAME, ATOMS, TYPE, LAWS) \
  {PrimitiveId::ID, NAME, Primitive::OnScalars, atoms::ATOMS, 0, "&t", "", "(-> " TYPE ")", LAWS},
#define PROMOTING(ID, NAME, ATOMS, TYPE, LAWS) \
  {PrimitiveId::ID, NAME, Primitive::Promoting, atoms::ATOMS, 0, "&t", "", "(-> " TYPE ")", LAWS},
#define CONVERSION(ID, NAME, ATOM) \
  {PrimitiveId::ID, NAME, Primitive::OnScalars, isComplex(Atom::ATOM) ? atoms::bases : atoms::ordered, 0, "&t", "", "(-> (&t) " #ATOM ")", none, Atom::ATOM},
#define ARRAY(ID, NAME, ATOMS, TYPES, INDICES, IN_PLACE, TYPE) \
  {PrimitiveId::ID, NAME, Primitive::OnArrays, atoms::ATOMS, IN_PLACE, TYPES, INDICES, "(-> " TYPE ")"},
#include "remora/Dialect/Remora/IR/Primitives.def"
};
// clang-format on

AtomSet AtomSet::of(Type atom) {
  std::optional<Atom> base = asBaseAtom(atom);
  return base ? of(*base) : atoms::others;
}

ArrayRef<Primitive> remora::getPrimitives() { return primitiveTable; }

const Primitive &remora::getPrimitive(PrimitiveId id) {
  return primitiveTable[size_t(id)];
}

const Primitive *remora::findPrimitive(StringRef name) {
  for (const Primitive &primitive : primitiveTable)
    if (primitive.name == name)
      return &primitive;
  return nullptr;
}

const Primitive &remora::getConversion(Atom number) {
  assert(isNumber(number) && "only a number has a conversion");
  return *std::ranges::find(primitiveTable, std::optional(number),
                            &Primitive::target);
}

bool remora::distributesOver(PrimitiveId product, PrimitiveId sum, Type atom) {
#define DISTRIBUTES(PRODUCT, SUM, ATOMS)                                       \
  if (product == PrimitiveId::PRODUCT && sum == PrimitiveId::SUM)              \
    return atoms::ATOMS.includes(AtomSet::of(atom));
#include "remora/Dialect/Remora/IR/Primitives.def"
  return false;
}

static APFloat getFloatLandmark(Landmark landmark,
                                const llvm::fltSemantics &format) {
  switch (landmark) {
  case Zero:
    return APFloat::getZero(format);
  case One:
    return APFloat::getOne(format);
  case Least:
  case Greatest:
    return APFloat::getInf(format, /*Negative=*/landmark == Least);
  case AllOnes:
    return APFloat::getAllOnesValue(format);
  }
  llvm_unreachable("unknown landmark");
}

static APInt getIntegerLandmark(Landmark landmark, Atom atom) {
  unsigned bits = getInfo(atom).bits;
  APInt least =
      isSigned(atom) ? APInt::getSignedMinValue(bits) : APInt::getZero(bits);
  switch (landmark) {
  case Zero:
    return APInt::getZero(bits);
  case One:
    return {bits, 1};
  case Least:
    return least;
  case Greatest:
    return ~least;
  case AllOnes:
    return APInt::getAllOnes(bits);
  }
  llvm_unreachable("unknown landmark");
}

TypedAttr remora::getLandmarkAttr(MLIRContext *context, Landmark landmark,
                                  Atom atom) {
  Type storage = getStorageType(context, getRealAtom(atom));
  if (auto type = dyn_cast<FloatType>(storage))
    return FloatAttr::get(type,
                          getFloatLandmark(landmark, type.getFloatSemantics()));
  return IntegerAttr::get(storage, getIntegerLandmark(landmark, atom));
}

SmallVector<Variable> Primitive::getVariables() const {
  SmallVector<StringRef> names;
  llvm::SplitString(types, names);
  llvm::SplitString(indices, names);
  SmallVector<Variable> variables;
  for (StringRef variable : names)
    variables.push_back(Variable::named(*getSortOfName(variable), variable));
  return variables;
}

static bool isData(Type atom) {
  if (auto record = dyn_cast<RecordType>(atom))
    return llvm::all_of(record.getFields(), [](ArrayType field) {
      return isData(field.getAtom());
    });
  if (QuantifiedType box = asQuantified(atom, Quantifier::Sigma))
    return isData(box.getBody().getAtom());
  return !isa<FnType, QuantifiedType>(atom);
}

static bool describesPart(const Shape &steps, const Shape &lengths,
                          const Shape &axes) {
  auto constants = steps.asConstant();
  auto isSlice = [](int64_t step) { return step > 0; };
  return constants && !steps.empty() && (lengths + axes).hasKnownRank() &&
         llvm::all_of(*constants, llvm::isUInt<31>) &&
         steps.size() == axes.size() &&
         size_t(llvm::count_if(*constants, isSlice)) == lengths.size();
}

std::optional<std::string>
Primitive::findTermsError(ArrayRef<Term> terms) const {
  if ((id == PrimitiveId::Part || id == PrimitiveId::Update) &&
      !describesPart(std::get<Shape>(terms[1]), std::get<Shape>(terms[2]),
                     std::get<Shape>(terms[3])))
    return name.str() + " needs a constant step for each axis, and a length "
                        "for each step but 0";
  // These compare types at run time, so those must be closed and first-order.
  if (id != PrimitiveId::Seal && id != PrimitiveId::Unseal)
    return std::nullopt;
  bool isSealable = isData(std::get<Type>(terms[0]));
  forEachFreeVariable(terms[0], [&](Variable) { isSealable = false; });
  if (isSealable)
    return std::nullopt;
  return name.str() +
         " needs a type without functions or free variables, not " +
         toSource(terms[0], Audience::Person);
}

FnType Primitive::instantiate(MLIRContext *context, ArrayRef<Term> terms,
                              Type real) const {
  auto onError = [](StringRef, const Twine &message) {
    llvm::report_fatal_error("in a primitive's signature: " + message);
  };
  SmallVector<Variable> variables = getVariables();
  Type generic = TypeParser(context, onError)
                     .parseType(syntax::read(type, onError)->front());
  return cast<FnType>(substituteType(generic, [&](Variable variable) -> Term {
    if (variable.getName() == "&real")
      return real ? real : getRealType(std::get<Type>(terms[0]));
    return terms[llvm::find(variables, getBinder(variable)) -
                 variables.begin()];
  }));
}

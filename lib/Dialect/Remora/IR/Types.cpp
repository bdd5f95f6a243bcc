//===- Types.cpp - Types and index attributes -----------------------------===//

#include "remora/Dialect/Remora/IR/Types.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace remora;

#define GET_TYPEDEF_CLASSES
#include "remora/Dialect/Remora/IR/Types.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "remora/Dialect/Remora/IR/Attributes.cpp.inc"

void RemoraDialect::registerTypesAndAttributes() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "remora/Dialect/Remora/IR/Types.cpp.inc"
      >();
  addAttributes<
#define GET_ATTRDEF_LIST
#include "remora/Dialect/Remora/IR/Attributes.cpp.inc"
      >();
}

std::optional<unsigned> RecordType::findField(StringRef name) const {
  for (auto [position, field] : llvm::enumerate(getNames()))
    if (field == name)
      return position;
  return std::nullopt;
}

static Type getFloatType(MLIRContext *context, Atom atom) {
  switch (atom) {
  case Atom::Float:
    return Float64Type::get(context);
  case Atom::F32:
    return Float32Type::get(context);
  case Atom::F16:
    return Float16Type::get(context);
  case Atom::BF16:
    return BFloat16Type::get(context);
  default:
    llvm_unreachable("this float has no builtin type");
  }
}

Type remora::getStorageType(MLIRContext *context, Atom atom) {
  if (isComplex(atom))
    return ComplexType::get(getFloatType(context, getRealAtom(atom)));
  return isFloat(atom) ? getFloatType(context, atom)
                       : IntegerType::get(context, getInfo(atom).bits);
}

std::optional<Atom> remora::findUsualAtom(Type storage) {
  if (storage.isSignlessInteger())
    return findUsualAtom(storage.getIntOrFloatBitWidth());
  if (isa<FloatType, ComplexType>(storage))
    for (const AtomInfo &row : atomTable)
      if (isInexact(row.atom) &&
          getStorageType(storage.getContext(), row.atom) == storage)
        return row.atom;
  return std::nullopt;
}

Type remora::getRealType(Type atom) {
  auto complex = dyn_cast<ComplexType>(atom);
  return complex ? complex.getElementType() : atom;
}

Type remora::getAtomType(MLIRContext *context, Atom atom) {
  switch (getInfo(atom).kind) {
  case AtomKind::Character:
    return CharType::get(context);
  case AtomKind::Unsigned:
    return IntegerType::get(context, getInfo(atom).bits, IntegerType::Unsigned);
  case AtomKind::Signed:
  case AtomKind::Float:
  case AtomKind::Boolean:
  case AtomKind::Complex:
    break;
  }
  return getStorageType(context, atom);
}

std::optional<Atom> remora::asBaseAtom(Type atom) {
  if (isa<CharType>(atom))
    return Atom::Char;
  if (!atom.isSignlessInteger() && !atom.isUnsignedInteger())
    return findUsualAtom(atom);
  AtomKind kind = atom.isUnsignedInteger() ? AtomKind::Unsigned
                  : atom.isInteger(1)      ? AtomKind::Boolean
                                           : AtomKind::Signed;
  unsigned bits = atom.getIntOrFloatBitWidth();
  for (const AtomInfo &row : atomTable)
    if (row.kind == kind && row.bits == bits)
      return row.atom;
  return std::nullopt;
}

QuantifiedType remora::asQuantified(Type atom, Quantifier quantifier) {
  auto type = dyn_cast<QuantifiedType>(atom);
  return type && type.getQuantifier() == quantifier ? type : nullptr;
}

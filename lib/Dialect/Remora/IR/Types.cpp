//===- Types.cpp - Types and index attributes -----------------------------===//

#include "remora/Dialect/Remora/IR/Types.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "llvm/ADT/TypeSwitch.h"
#include <algorithm>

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

static_assert(
    std::ranges::all_of(atomTable,
                        [](const AtomInfo &row) {
                          return !isFloat(row.atom) ||
                                 row.atom == Atom::Float ||
                                 row.atom == Atom::F32;
                        }),
    "getStorageType and findUsualAtom need this float's builtin type");

Type remora::getStorageType(MLIRContext *context, Atom atom) {
  if (!isFloat(atom))
    return IntegerType::get(context, getInfo(atom).bits);
  return atom == Atom::F32 ? Type(Float32Type::get(context))
                           : Float64Type::get(context);
}

std::optional<Atom> remora::findUsualAtom(Type storage) {
  if (!storage.isSignlessInteger() && !storage.isF32() && !storage.isF64())
    return std::nullopt;
  return findUsualAtom(isa<FloatType>(storage),
                       storage.getIntOrFloatBitWidth());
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

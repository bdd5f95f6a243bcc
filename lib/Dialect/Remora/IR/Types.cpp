//===- Types.cpp - Types and index attributes -----------------------------===//

#include "remora/Dialect/Remora/IR/Types.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace remora;
using runtime::Atom;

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

Type remora::getStorageType(MLIRContext *context, Atom atom) {
  if (atom == Atom::Float)
    return Float64Type::get(context);
  if (atom == Atom::F32)
    return Float32Type::get(context);
  return IntegerType::get(context,
                          atom == Atom::Bool ? 1 : 8 * runtime::getSize(atom));
}

Type remora::getAtomType(MLIRContext *context, Atom atom) {
  if (atom == Atom::Char)
    return CharType::get(context);
  if (atom == Atom::U8)
    return IntegerType::get(context, 8, IntegerType::Unsigned);
  return getStorageType(context, atom);
}

std::optional<Atom> remora::asBaseAtom(Type atom) {
  if (atom.isSignlessInteger(64))
    return Atom::Int;
  if (atom.isSignlessInteger(32))
    return Atom::I32;
  if (atom.isUnsignedInteger(8))
    return Atom::U8;
  if (atom.isF64())
    return Atom::Float;
  if (atom.isF32())
    return Atom::F32;
  if (atom.isSignlessInteger(1))
    return Atom::Bool;
  if (isa<CharType>(atom))
    return Atom::Char;
  return std::nullopt;
}

QuantifiedType remora::asQuantified(Type atom, Quantifier quantifier) {
  auto type = dyn_cast<QuantifiedType>(atom);
  return type && type.getQuantifier() == quantifier ? type : nullptr;
}

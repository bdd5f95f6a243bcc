//===- Ordinal.h - Dimensions that may be infinite --------------*- C++ -*-===//
//
// An ordinal below ω^ω, in Cantor normal form, is a polynomial in ω whose
// coefficients are finite dimensions. So a Dim holds one, with ω as a factor
// that is no variable, and `==` is still equality. The operators of Dim are not
// ordinal arithmetic; the functions here are. They take a coefficient that is
// not the constant 0 to be positive.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_INDEX_ORDINAL_H
#define REMORA_INDEX_ORDINAL_H

#include "remora/Index/Shape.h"

namespace remora {

inline constexpr llvm::StringLiteral omegaName = "omega";
inline bool isOmega(Variable factor) { return factor.getName() == omegaName; }
Dim getOmega();

bool isInfinite(const Dim &dim);
bool isInfinite(const Shape &shape);

/// The coefficients of ω⁰, ω¹, ...: at least one, and no leading 0 above that.
llvm::SmallVector<Dim, 2> getCoefficients(const Dim &ordinal);

Dim addOrdinals(const Dim &left, const Dim &right);
Dim multiplyOrdinals(const Dim &left, const Dim &right);
/// The `x` with `right + x = left`, if the dimensions show that there is one.
std::optional<Dim> subtractOrdinals(const Dim &left, const Dim &right);
/// The row-major size of a shape of known rank: its last extent comes first.
Dim countOrdinally(const Shape &shape);

} // namespace remora

#endif // REMORA_INDEX_ORDINAL_H

//===- Types.h - Types, and operations on their variables -------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_TYPES_H
#define REMORA_DIALECT_REMORA_IR_TYPES_H

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/BuiltinTypes.h"
#include "remora/Index/Shape.h"
#include "remora/Support/Atoms.h"

namespace remora {
enum class Quantifier : uint8_t { Forall, Pi, Sigma };
} // namespace remora

#define GET_TYPEDEF_CLASSES
#include "remora/Dialect/Remora/IR/Types.h.inc"
#define GET_ATTRDEF_CLASSES
#include "remora/Dialect/Remora/IR/Attributes.h.inc"

namespace remora {

mlir::Type getAtomType(mlir::MLIRContext *context, Atom atom);
std::optional<Atom> asBaseAtom(mlir::Type atom);
/// The signless builtin type that holds a base atom in a tensor.
mlir::Type getStorageType(mlir::MLIRContext *context, Atom atom);
/// The atom that `storage` holds, unless something names another.
std::optional<Atom> findUsualAtom(mlir::Type storage);
/// The type of the parts of a complex. Any other atom type is its own.
mlir::Type getRealType(mlir::Type atom);
/// `atom` if it has that quantifier, else null.
QuantifiedType asQuantified(mlir::Type atom, Quantifier quantifier);

/// What a variable stands for: an index, an atom type or an ArrayType.
using Term = std::variant<Dim, Shape, mlir::Type>;
Sort getSort(const Term &term);
/// The term that is just `variable`; for the sort Array, an ArrayType.
Term getTerm(mlir::MLIRContext *context, Variable variable);
mlir::ArrayAttr getTermsAttr(mlir::MLIRContext *context,
                             llvm::ArrayRef<Term> terms);
std::vector<Term> getTerms(mlir::ArrayAttr terms);

/// The sort that a name's sigil gives it, if it has one.
std::optional<Sort> getSortOfName(llvm::StringRef name);
/// The variables that a `binds` attribute names; none if it is null.
llvm::SmallVector<Variable> getBinders(mlir::ArrayAttr names);
mlir::ArrayAttr getBindsAttr(mlir::MLIRContext *context,
                             llvm::ArrayRef<Variable> binders);
/// The variable as its binder spells it: of sort Array if it is part of a `*a`.
Variable getBinder(Variable occurrence);

/// Gives the replacement for a free variable, or nothing to keep it. The atom
/// and the shape of a `*a` are asked for separately; an ArrayType answers both.
using Substitution = llvm::function_ref<std::optional<Term>(Variable)>;
mlir::Type substituteType(mlir::Type type, Substitution replacement);
ArrayType substituteType(ArrayType type, Substitution replacement);
Term substituteTerm(const Term &term, Substitution replacement);
/// Visits each occurrence of a free variable, from left to right.
void forEachFreeVariable(const Term &term,
                         llvm::function_ref<void(Variable)> visit);
/// Replaces each letter of each shape in `type`, outermost first.
ArrayType mapLetters(ArrayType type,
                     llvm::function_ref<Letter(const Letter &)> replacement);

/// The body of `type` with `terms` for its variables; their sorts must match.
ArrayType instantiate(QuantifiedType type, llvm::ArrayRef<Term> terms);
/// Closes `body` over `binders`.
QuantifiedType quantify(Quantifier quantifier, llvm::ArrayRef<Variable> binders,
                        ArrayType body);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_TYPES_H

//===- TypeSyntax.h - Types and indices as source text ----------*- C++ -*-===//
//
// One notation serves programs, messages and the dialect's assembly.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_IR_TYPESYNTAX_H
#define REMORA_DIALECT_REMORA_IR_TYPESYNTAX_H

#include "remora/Dialect/Remora/IR/Types.h"
#include "remora/Syntax/Reader.h"

namespace remora {

/// Inference tells variables of one name apart by a suffix that starts with
/// this mark.
inline constexpr char renamingMark = '\'';
/// A variable's name without that suffix.
llvm::StringRef getSourceName(llvm::StringRef name);
/// A name for a variable that the source did not name.
llvm::StringRef getDefaultName(Sort sort);
/// The `position`th of the names that bound variables of a sort are shown with.
std::string chooseBoundName(Sort sort, size_t position);

/// The most axes that an array may have.
inline constexpr int64_t maxRank = 64;

enum class Audience {
  /// The text reads back as the same term.
  Parser,
  /// Variables have their source names, and an unknown is `_`.
  Person
};

/// A shape is in brackets, and a scalar array type is its atom.
std::string toSource(const Term &term, Audience audience = Audience::Parser);
/// A name as a symbol, or in quotes if a symbol would not read back.
std::string quoteName(llvm::StringRef name);

/// The two surface syntaxes. In the second, functions and quantifiers are
/// curried, and the only base types are Int, Bool and a Float that is F32.
enum class Notation { Native, Reference };

/// Reads types and indices. After an error, which it reports, it gives nothing.
class TypeParser {
public:
  /// Gives the meaning of a free variable, or reports that it has none.
  using Resolver =
      llvm::function_ref<std::optional<Term>(const syntax::Node &, Variable)>;

  /// With no resolver, every variable stands for itself.
  TypeParser(mlir::MLIRContext *context, syntax::ErrorHandler onError,
             Resolver resolver = nullptr, Notation notation = Notation::Native)
      : context(context), onError(onError), resolver(resolver),
        notation(notation) {}

  /// An atom type or an ArrayType, as written.
  mlir::Type parseType(const syntax::Node &node);
  mlir::Type parseAtom(const syntax::Node &node);
  /// An atom type is taken as a scalar.
  ArrayType parseArray(const syntax::Node &node);
  /// The inside of `[atom INDEX ...]`, which must not be empty.
  ArrayType parseArray(llvm::ArrayRef<syntax::Node> nodes);
  std::optional<Dim> parseDim(const syntax::Node &node);
  /// The concatenation of indices of either sort.
  std::optional<Shape> parseShape(llvm::ArrayRef<syntax::Node> nodes);
  std::optional<Term> parseIndex(const syntax::Node &node);
  /// Distinct variables, all types or all indices.
  std::optional<llvm::SmallVector<Variable>>
  parseBinders(llvm::ArrayRef<syntax::Node> nodes, bool ofTypes);

  /// If set, gives the index that an expression stands for.
  llvm::function_ref<std::optional<Term>(const syntax::Node &)> readValue;

private:
  std::nullopt_t fail(const syntax::Node &node, const llvm::Twine &message);
  std::optional<Term> parseVariable(const syntax::Node &node,
                                    Variable variable);
  std::optional<Term> parseArithmetic(const syntax::Node &node);
  std::optional<Term> parseQuotient(const syntax::Node &node);
  std::optional<Term> parseIndexForm(const syntax::Node &node);
  mlir::Type parseFunction(const syntax::Node &node);
  mlir::Type parseQuantified(const syntax::Node &node, Quantifier quantifier);
  mlir::Type parseRecord(const syntax::Node &node);
  /// Reports an error, and returns null.
  mlir::Type reject(const syntax::Node &node, const llvm::Twine &message);

  mlir::MLIRContext *context;
  syntax::ErrorHandler onError;
  Resolver resolver;
  Notation notation;
  /// What the enclosing quantifiers bind, outermost first.
  llvm::SmallVector<Variable> bound;
};

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_TYPESYNTAX_H

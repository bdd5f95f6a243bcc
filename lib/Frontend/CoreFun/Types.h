//===- Types.h - CoreFun's types, as graphs ---------------------*- C++ -*-===//
//
// A recursive type is a cycle through a node of the kind Recursive, which
// `roll` and `unroll` cross. Two types are equal if they unfold to the same
// tree.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_COREFUN_TYPES_H
#define REMORA_FRONTEND_COREFUN_TYPES_H

#include "Syntax.h"
#include "remora/Support/Atoms.h"

namespace remora::corefun {

struct Type {
  enum Kind {
    /// Once it is solved, its one part is the answer.
    Unknown,
    /// The same as its first part. `data` applied to the others is its name,
    /// which matters only to how the type and its values are shown.
    Named,
    Parameter,
    Unit,
    Integer,
    Sum,
    Product,
    Recursive,
    Function
  };

  Kind kind;
  SmallVector<Type *, 2> parts = {};
  /// Of a parameter, or of the variable that a recursive type binds.
  StringRef name = {};
  const DataDecl *data = nullptr;
  /// Whether this is `data` after `unroll`.
  bool isUnrolled = false;
  /// Whether an unknown stands for an integer type.
  bool isInteger = false;
  runtime::Atom atom = runtime::Atom::Int;
};

/// Looks through solved unknowns.
Type *getSolved(Type *type);
/// Looks through names too.
Type *strip(Type *type);
inline Type *getPart(Type *type, unsigned position) {
  return strip(type)->parts[position];
}
inline bool isA(Type *type, Type::Kind kind) {
  return strip(type)->kind == kind;
}
/// Whether `type` is `1+1`.
bool isBool(Type *type);
/// The name that gives `type` its constructors, or null. That of a recursive
/// variant is found after unrolling.
Type *findVariant(Type *type);
/// The types of the fields of a constructor of such a name.
SmallVector<Type *> getFieldTypes(Type *variant, size_t alternative);

/// Visits each node that is reachable from `roots` once.
void forEachNode(ArrayRef<Type *> roots,
                 llvm::function_ref<void(Type *)> visit);
/// The same, in an order that only the structure decides. It passes over names.
void forEachPart(ArrayRef<Type *> roots,
                 llvm::function_ref<void(Type *)> visit);
bool containsKind(ArrayRef<Type *> roots, Type::Kind kind);
/// Solves unknowns so that the types are equal, if that can be done.
bool unify(Type *left, Type *right);
std::string toText(Type *type);

/// Replaces parameters, and remembers what it has copied.
class Substitution {
public:
  Substitution(Context &context, ArrayRef<Type *> parameters,
               ArrayRef<Type *> arguments);
  Type *operator()(Type *type);

  /// Whether each unsolved unknown is replaced by a new one.
  bool renewsUnknowns = false;

private:
  Context &context;
  llvm::DenseMap<Type *, Type *> copies;
};

inline Type *makeType(Context &context, Type::Kind kind,
                      ArrayRef<Type *> parts = {}) {
  return context.make(Type{kind, {parts.begin(), parts.end()}});
}
std::vector<Type *> makeUnknowns(Context &context, size_t count);
/// Solves what is still unknown as `1`, or as `Int`.
void applyDefaults(Context &context, ArrayRef<Type *> roots);

/// The value of a literal of the integer `type`, or an error if it does not
/// fit.
int64_t readInteger(Context &context, StringRef digits, bool isNegative,
                    Type *type);

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_TYPES_H

//===- Scope.h - The types, classes and functions of a program --*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_SCOPE_H
#define REMORA_FRONTEND_COREFUN_SCOPE_H

#include "Types.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringMap.h"

namespace remora::corefun {

struct Block;
struct Class;

struct Variable {
  /// Empty for a temporary.
  StringRef name;
  Type *type;
  /// Whether it is in the dynamic context, and so may not be dropped.
  bool isDynamic = false;
};

struct Constraint {
  Class *required;
  Type *type;
};

struct Function {
  FunctionDecl *decl;
  /// The first `explicitCount` were written, and inference added the others.
  std::vector<Type *> typeParameters = {};
  size_t explicitCount = 0;
  std::vector<Constraint> constraints = {};
  /// The ancillae, then the dynamic parameter.
  std::vector<Type *> parameters = {};
  Type *result = nullptr;
  /// Whether the source gives the whole type.
  bool isDeclared = false;
  /// An operation of a class has no clauses, and the class's variable first.
  Class *owner = nullptr;

  /// The types of its expressions, and the functions that it names.
  std::vector<Type *> types = {};
  std::vector<Function *> callees = {};

  std::vector<Variable *> ancillae = {};
  Block *body = nullptr;

  StringRef getName() const { return decl->name; }
  /// The signature, without the name.
  std::string describeType() const;
};

struct Instance {
  std::vector<Type *> typeParameters;
  std::vector<Constraint> constraints;
  Type *type;
  /// The type parameters of each are the instance's, then the operation's own.
  llvm::StringMap<Function *> operations = {};
};

struct Class {
  StringRef name;
  std::vector<Function *> operations = {};
  std::vector<Instance> instances = {};

  /// Gives the instance for `type`, if any, and its type arguments.
  std::pair<const Instance *, std::vector<Type *>> find(Context &context,
                                                        Type *type) const;
};

/// The type variables that a written type may use.
struct TypeScope {
  SmallVector<std::pair<StringRef, Type *>> variables;
  /// If set, takes a new parameter for each variable that is not in scope.
  std::vector<Type *> *implicit = nullptr;
};

/// What is declared at the top level.
class Scope {
public:
  explicit Scope(Context &context);

  // DeclareTypes.cpp
  void declareTypes(std::deque<DataDecl> &data);
  /// A function type is allowed only as the whole type of an ancilla.
  Type *resolve(const TypeExpr &written, TypeScope &scope,
                bool isAncilla = false);
  /// `data` applied to new unknowns.
  Type *instantiate(const DataDecl &data);
  Type *getBool() { return instantiate(boolDecl); }

  struct Constructor {
    const DataDecl *data = nullptr;
    size_t position = 0;
  };
  /// Reports a name that is unknown, and then gives one without `data`.
  Constructor findConstructor(StringRef name);

  // DeclareFunctions.cpp
  void declareFunctions(Declarations &declarations);
  /// Does not bring the function's name into scope.
  Function *declare(FunctionDecl &decl);
  /// Reports an error unless `wanted` follows from the instances and `given`.
  void require(Constraint wanted, ArrayRef<Constraint> given, StringRef where,
               unsigned depth = 0);

  Context &context;
  llvm::MapVector<StringRef, Function *> functions;
  /// The functions that have clauses, those of instances included.
  std::vector<Function *> definitions;

private:
  Type *resolveName(const TypeExpr &written, TypeScope &scope);
  Type *apply(const DataDecl &data, ArrayRef<Type *> arguments);
  bool reaches(const DataDecl &from, const DataDecl &goal,
               llvm::SmallPtrSetImpl<const DataDecl *> &seen);
  void bindParameters(ArrayRef<StringRef> names, TypeScope &scope,
                      std::vector<Type *> &parameters);
  Class *findClass(StringRef name);
  std::vector<Constraint> resolve(ArrayRef<ConstraintExpr> written,
                                  TypeScope &scope);
  void addFunction(Function *function);
  void declareClass(ClassDecl &decl);
  void declareInstance(ClassDecl &decl);

  DataDecl boolDecl{"Bool", {}, {{"True"}, {"False"}}};
  Type *integerTypes[3];
  llvm::StringMap<const DataDecl *> dataTypes;
  llvm::StringMap<Constructor> constructors;
  llvm::StringMap<Class> classes;
  /// Each application of a named type so far, some of them still unfinished.
  llvm::DenseMap<const DataDecl *, std::vector<Type *>> applications;
  SmallVector<const DataDecl *> expanding;
};

/// Infers and checks the types in the clauses of `functions`.
void checkTypes(Scope &scope, ArrayRef<Function *> functions);

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_SCOPE_H

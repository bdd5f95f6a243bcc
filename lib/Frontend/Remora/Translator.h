//===- Translator.h - S-expressions to implicitly typed ops -----*- C++ -*-===//
//
// The translation resolves names and checks the form of the source. It does no
// typing. A null result means that an error was reported.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_REMORA_TRANSLATOR_H
#define REMORA_FRONTEND_REMORA_TRANSLATOR_H

#include "Program.h"
#include "SizeScopes.h"
#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/ADT/ScopedHashTable.h"

namespace remora::frontend {

/// Whether a parameter is written `$n` or `@s`. Its argument is an array with
/// no atoms, of the shape `[0 $n]` or `[0 @s]`.
bool isSizeParameter(const syntax::Node &parameter);
/// What stands in a signature for a size that needs the value of a parameter.
Variable getParameterSize(Sort sort, llvm::StringRef expression);
std::optional<int64_t> parseCellRank(const syntax::Node &node);

/// Whether the symbol `name` is anywhere in `node`.
bool mentionsName(const syntax::Node &node, llvm::StringRef name);

class Translator {
public:
  /// Gives the symbol of a definition, and sees that it gets translated.
  using SymbolProvider = llvm::function_ref<mlir::StringAttr(Definition &)>;

  Translator(Program &program, SourceFile &file, mlir::OpBuilder &builder,
             SymbolProvider getSymbol, Notation notation = Notation::Native);
  virtual ~Translator() = default;

  virtual mlir::Value translate(const syntax::Node &node);
  /// Translates an expression that is part of no other.
  mlir::Value translateTopLevel(const syntax::Node &node);
  /// The same for an argument of an entry, which sees `inputs` as `%0`, `%1`,
  /// ...
  mlir::Value translateArgument(const syntax::Node &node,
                                mlir::ValueRange inputs, bool isSize);
  /// Translates the body of `def` from its `define` form, and declares its type
  /// if the source gives that.
  mlir::Value translateDefinition(const syntax::Node &form, DefOp def);
  mlir::Value translateName(llvm::StringRef name, llvm::StringRef where);
  void bind(llvm::StringRef name, mlir::Value value);

  using Form = mlir::Value (Translator::*)(const syntax::Node &);
  /// The translation of the special form that `keyword` heads, or null.
  static Form findForm(llvm::StringRef keyword);
  /// The same for the forms that a definition may shadow.
  static Form findLibraryForm(llvm::StringRef name);
  static llvm::ArrayRef<std::pair<llvm::StringLiteral, Form>> getLibraryForms();

protected:
  using Node = syntax::Node;
  using Locals = llvm::ScopedHashTable<llvm::StringRef, mlir::Value>;

  /// Forgets, when it dies, the names and variables bound since it was made.
  struct NestedScope {
    explicit NestedScope(Translator &owner)
        : owner(owner), locals(owner.locals),
          variableCount(owner.variables.size()) {}
    ~NestedScope() { owner.variables.truncate(variableCount); }
    Translator &owner;
    Locals::ScopeTy locals;
    size_t variableCount;
  };

  /// Translates an expression whose value is that of the form around it.
  using Tail = llvm::function_ref<mlir::Value(const Node &)>;
  using TailForm = mlir::Value (Translator::*)(const Node &, Tail);
  /// A named `let` whose body is being translated.
  struct Loop;
  /// The indices of `at` or `set`.
  struct Indices;

  /// A parameter, or else the result, which has only the types.
  struct Parameter {
    llvm::StringRef name = {};
    /// Null for one that takes a size.
    const Node *pattern = nullptr;
    int64_t rank = 0;
    /// Null for one that has a rank.
    ArrayType type = nullptr;
    /// The written type, if it mentions the value of a parameter.
    const Node *dependentType = nullptr;
  };
  struct Signature {
    llvm::SmallVector<Parameter> parameters;
    Parameter result;
    bool hasHoles = false;
    /// The variables that the parameter types are the first to mention.
    llvm::SmallVector<Variable> typeVariables, indexVariables;
  };

  // Names.cpp
  /// Whether the program gives `name` a meaning of its own.
  bool isShadowed(llvm::StringRef name) const {
    return locals.count(name) || file.visible.contains(name);
  }
  const Primitive *findUnshadowedPrimitive(const Node &node);
  std::string suggestName(llvm::StringRef name);
  /// Brings a variable into scope, renamed if its name is taken.
  Variable bindVariable(Variable written);
  mlir::ArrayAttr bindVariables(llvm::ArrayRef<Node> nodes, bool ofTypes);
  std::optional<Term> findVariable(Variable written) const;
  virtual std::optional<Term> resolveVariable(const Node &node,
                                              Variable written);
  ArrayType parseArrayType(const Node &node);
  mlir::ArrayAttr parseTerms(llvm::ArrayRef<Node> nodes, bool ofTypes);

  // Forms.cpp
  /// Whether `node` is `(e : TYPE)` or `(e :> TYPE)`.
  bool isAnnotation(const Node &node) const;
  mlir::Value translateApplication(const Node &node);
  mlir::Value translatePrimitive(const Primitive &primitive, const Node &call,
                                 llvm::ArrayRef<Node> &arguments);
  mlir::Value translateAnnotation(const Node &expression, const Node &type);
  mlir::Value translateBox(const Node &node);
  mlir::Value translateRecord(const Node &node);
  mlir::Value translateField(const Node &node);
  mlir::Value translateInstantiation(const Node &node);
  mlir::Value rejectNested(const Node &node);
  /// Gives `region` a block that yields what `body` builds in it.
  bool fillRegion(mlir::Region &region,
                  llvm::function_ref<mlir::Value(mlir::Block &)> body);
  mlir::Value buildCall(PrimitiveId id, mlir::ValueRange arguments,
                        mlir::Location loc, llvm::ArrayRef<Term> indices = {});
  mlir::Value buildRecord(llvm::ArrayRef<llvm::StringRef> names,
                          mlir::ValueRange fields, mlir::Location loc);
  bool translateFields(llvm::ArrayRef<Node> nodes,
                       llvm::SmallVector<llvm::StringRef> &names,
                       llvm::SmallVector<mlir::Value> &fields);

  // BindingForms.cpp
  /// The translation of `node`, if it is a form that passes its place on.
  TailForm findTailForm(const Node &node) const;
  mlir::Value translateTailForm(const Node &node);
  mlir::Value translateLet(const Node &node, Tail tail);
  mlir::Value translateIf(const Node &node, Tail tail);
  mlir::Value translateCond(const Node &node, Tail tail);
  /// The part of a `cond` that is not as it must be, if any.
  const Node *findFaultyClause(const Node &node) const;
  mlir::Value translateClauses(llvm::ArrayRef<Node> clauses, Tail tail);
  mlir::Value translateUnbox(const Node &node, Tail tail);
  /// The value of `(PATTERN e)`, which is bound.
  mlir::Value translateBinding(const Node &binding);
  bool bindPattern(const Node &pattern, mlir::Value value);

  // LoopForms.cpp
  mlir::Value translateFor(const Node &node);
  /// Binds each of `bindings` in turn, and gives their values.
  bool translateInitialValues(llvm::ArrayRef<Node> bindings,
                              llvm::SmallVector<mlir::Value> &values);
  /// Binds the patterns of `bindings` to the fields of a loop's state.
  bool bindFields(llvm::ArrayRef<Node> bindings,
                  llvm::ArrayRef<llvm::StringRef> names, mlir::Value state);
  /// A function with cell ranks, that messages call `name`.
  mlir::Value buildStep(llvm::StringRef name, llvm::ArrayRef<int64_t> ranks,
                        mlir::Location loc,
                        llvm::function_ref<mlir::Value(mlir::ValueRange)> body);

  // NamedLets.cpp
  mlir::Value translateNamedLet(const Node &node, Tail tail);
  /// The values that `node` chooses among, if it is an `if` or a `cond`.
  llvm::SmallVector<const Node *> findBranches(const Node &node) const;
  bool alwaysRepeats(const Node &node, llvm::StringRef loop) const;
  mlir::Value translateOneExit(const Node &body, const Node &exit, Loop &loop,
                               mlir::Value first);
  mlir::Value translateAnyExits(const Node &body, Loop &loop,
                                mlir::Value first);
  /// A function of the state, in whose body the loop's names are bound.
  mlir::Value buildRound(Loop &loop, llvm::function_ref<mlir::Value()> body);
  mlir::Value translateInLoop(const Node &node, const Loop &loop);
  mlir::Value translateNextRound(const Node &call, const Loop &loop);

  // PartForms.cpp
  bool translateIndices(llvm::ArrayRef<Node> nodes, Indices &indices);
  std::optional<Dim> parseBound(const Node &node, const Dim &end);
  mlir::Value translateAt(const Node &node);
  mlir::Value translateSet(const Node &node);
  mlir::Value translateWith(const Node &node);

  // SizeForms.cpp
  /// The index that the expression `node` stands for.
  std::optional<Term> readSize(const Node &node);
  std::optional<Term> readNamedSize(const Node &node);
  Definition *findDefinition(llvm::StringRef name) const;
  /// The written parameters of the function that `node` is, if those are known.
  llvm::ArrayRef<Node> findParameters(const Node &node) const;
  mlir::Value translateSizeArgument(const Node &node, Sort sort);
  mlir::Value translateCoercion(const Node &expression, const Node &type);
  mlir::Value buildCoercion(mlir::Value value, const Node &type,
                            mlir::Location loc);
  mlir::Value translateRange(const Node &node);
  mlir::Value translateLetSize(const Node &node);
  mlir::Value translateSignedDim(const Node &node);
  mlir::Value translateHide(const Node &node);

  // ArrayForms.cpp
  mlir::Value translateText(const Node &node);
  /// The text of a `remora.literal` for `node`, if it is a number. A numeral
  /// such as `0xff` or `2i` is one unless the program has bound it as a name.
  virtual std::optional<std::string> spellNumber(const Node &node);
  mlir::Value translateCells(const Node &node, llvm::ArrayRef<int64_t> shape,
                             llvm::ArrayRef<Node> cells);
  mlir::Value translateShaped(const Node &node);
  mlir::Value translateExtentsAndCells(const Node &node);

  // EinsumForms.cpp
  mlir::Value translateEinsum(const Node &node);
  mlir::Value translateBroadcast(const Node &node);

  // Reversible.cpp
  /// `inverse` and `under`, which are not keywords: a program may define them.
  mlir::Value translateReversible(const Node &node);

  // Signatures.cpp
  std::optional<Signature> parseSignature(llvm::ArrayRef<Node> nodes);
  std::optional<Parameter> parseParameter(const Node &node,
                                          Signature &signature);
  bool bindParameters(llvm::ArrayRef<Parameter> parameters, mlir::Block &block);
  mlir::Value translateBody(const Node &body, const Signature &signature,
                            mlir::Block &block);

  // FunctionForms.cpp
  mlir::Value translateFunction(llvm::ArrayRef<Node> parameters,
                                const Node &body, mlir::Location loc,
                                DefOp def = nullptr);
  mlir::Value translateLambda(const Node &node);
  mlir::Value translateRerank(const Node &node,
                              llvm::ArrayRef<Node> &arguments);
  mlir::Value translateAbstraction(const Node &node);
  mlir::Value buildAbstraction(bool ofTypes, mlir::ArrayAttr names,
                               mlir::Location loc,
                               llvm::function_ref<mlir::Value()> body);

  mlir::Location locate(const Node &node) const {
    return program.locate(node.text);
  }
  std::nullptr_t error(const Node &node, const llvm::Twine &message,
                       const llvm::Twine &note = {}) {
    return program.error(node.text, message, note);
  }

  Program &program;
  SourceFile &file;
  mlir::OpBuilder &builder;
  SymbolProvider getSymbol;
  mlir::MLIRContext *context;
  mlir::Type unknown;

  /// Every name that was ever local. It holds the keys of `locals`.
  llvm::StringSet<> localNames;
  Locals locals;
  Locals::ScopeTy outermost{locals};
  /// Each variable in scope as written, and what it is in the IR.
  llvm::SmallVector<std::pair<Variable, Term>, 0> variables;
  /// If set, takes the variables that are not in scope instead of an error.
  Signature *collecting = nullptr;
  /// Whether a shape is being read that may have holes.
  bool takesHoles = false;
  struct VariableResolver {
    Translator &owner;
    std::optional<Term> operator()(const Node &node, Variable written) const {
      return owner.resolveVariable(node, written);
    }
  } resolver{*this};
  struct SizeReader {
    Translator &owner;
    std::optional<Term> operator()(const Node &node) const {
      return owner.readSize(node);
    }
  } sizeReader{*this};
  TypeParser typeParser;
  SizeScopes sizes{builder};
  /// The names of the parameters whose types are being read.
  llvm::ArrayRef<llvm::StringRef> unboundParameters;
  /// The written parameters of each local function that takes a size.
  llvm::DenseMap<mlir::Value, llvm::ArrayRef<Node>> localParameters;
  /// The states of the named lets in scope, to which their names are bound.
  llvm::DenseSet<mlir::Value> loopStates;
};

} // namespace remora::frontend

#endif // REMORA_FRONTEND_REMORA_TRANSLATOR_H

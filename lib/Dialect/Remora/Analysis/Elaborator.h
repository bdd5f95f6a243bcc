//===- Elaborator.h - The bidirectional rules -------------------*- C++ -*-===//
//
// Ops are elaborated in order, except those that depend on how they are used:
// these stay pending until their user forces them. The checking direction of
// the rules is a hint, the atom type that the user expects. Shapes need none,
// because a frame may be added to any of them.
//
// A null or false result means that an error was reported.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_ELABORATOR_H
#define REMORA_DIALECT_REMORA_ANALYSIS_ELABORATOR_H

#include "Draft.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/IRMapping.h"
#include <map>

namespace remora::inference {

struct Scope;

/// A value of the implicit form that has not been given a type.
struct Pending {
  enum Kind {
    /// A scalar literal, which adapts to each use.
    Number,
    /// A function with cell ranks.
    Lambda,
    Builtin,
    /// A frame of pending functions.
    Functions,
    /// An op with one user, which forces it exactly once.
    Postponed
  };

  Kind kind;
  mlir::Operation *op;
  Scope *scope;
  const Anchor *anchor = nullptr;
  /// Whether a Lambda may be elaborated for more than one use.
  bool isShared = false;
  /// What a Builtin has been explicitly instantiated with so far.
  std::vector<Term> types = {}, indices = {};
};

/// What a value of the implicit form stands for.
struct Entity {
  Entity() = default;
  Entity(std::nullptr_t) {}
  Entity(mlir::Value value) : value(value) {}
  Entity(Pending *pending) : pending(pending) {}

  explicit operator bool() const { return value || pending; }
  bool is(Pending::Kind kind) const { return pending && pending->kind == kind; }
  bool isPendingFunction() const {
    return is(Pending::Lambda) || is(Pending::Builtin) ||
           is(Pending::Functions);
  }

  mlir::Value value;
  Pending *pending = nullptr;
};

struct Scope {
  Scope *parent = nullptr;
  llvm::DenseMap<mlir::Value, Entity> values;
  llvm::SmallVector<std::pair<Variable, Term>, 0> variables;
};

/// One application, as it is worked out.
struct Call {
  mlir::Location loc;
  /// What to call the function in messages; may be empty.
  llvm::StringRef name;
  llvm::SmallVector<Entity, 3> arguments;
  mlir::Type resultHint = nullptr;
  const Primitive *primitive = nullptr;

  /// The arguments that have been forced, and their frames.
  llvm::SmallVector<mlir::Value, 3> values = {};
  llvm::SmallVector<Shape, 3> frames = {};
};

/// Cell ranks, with `FnOp::wholeArray` for a parameter that does not lift.
using Ranks = llvm::SmallVector<int64_t, 3>;
/// Reports that a value of the given type is not what its context expects.
using OnMismatch = llvm::function_ref<void(ArrayType actual)>;

/// What to say if a bound on rows fails, or a hole has none.
struct RowOrigin {
  std::string subject;
  /// What to call each of the `shapes` that were to agree.
  std::string noun = {};
  llvm::SmallVector<Shape, 2> shapes = {};
};

class Elaborator {
  friend class EinsumElaborator;

public:
  explicit Elaborator(Draft &draft);

  /// Drafts every definition that has its own type, and every other op.
  void elaborateModule();
  /// The most general type of a definition, or null.
  ArrayType tryDefinition(DefOp def);
  const std::deque<Scope> &getScopes() const { return scopes; }

private:
  // Definitions.cpp
  Entity elaborateDefinition(DefOp def, mlir::Location use);
  Instance &declareDefinition(DefOp def);
  Instance &draftDefinition(DefOp def);
  void elaborateEntry(mlir::Operation *op);
  bool elaborateForeign(mlir::Operation *op, Scope &scope);
  bool elaborateFromTensor(FromTensorOp op, Scope &scope);
  bool elaborateToTensor(ToTensorOp op, Scope &scope);
  bool elaborateEmit(EmitOp op, Scope &scope);
  void adaptLargeIntegers();
  bool settle(bool anyAnswer);

  // Expressions.cpp
  Scope &openScope(Scope *parent);
  Entity lookUp(mlir::Value value, Scope &scope);
  /// A term of the source, with its variables replaced by what they stand for.
  Term translate(const Term &term, Scope &scope);
  ArrayType translate(ArrayType type, Scope &scope);
  llvm::SmallVector<Variable> bindUniversals(mlir::ArrayAttr names,
                                             Scope &scope);
  ArrayType typeOf(mlir::Value value);
  Pending *makePending(Pending::Kind kind, mlir::Operation *op, Scope &scope);
  bool elaborateOp(mlir::Operation *op, Scope &scope);
  Entity findPendingForm(mlir::Operation *op, Scope &scope);
  Entity elaborateBlock(mlir::Block &block, Scope &scope);
  Entity elaborateNow(mlir::Operation *op, Scope &scope, mlir::Type hint);
  mlir::Value force(Entity entity, mlir::Type hint, mlir::Location loc);
  mlir::Value forceOperand(mlir::Value operand, Scope &scope,
                           mlir::Type hint = {});
  mlir::Value elaborateAnnotation(AnnotateOp op, Scope &scope);
  mlir::Value elaborateIf(IfOp op, Scope &scope, mlir::Type hint);
  /// Fills the one region of `op`, a new op of the draft, with what `body`
  /// gives.
  mlir::Value fillRegion(mlir::Region &region,
                         llvm::ArrayRef<ArrayType> arguments,
                         llvm::function_ref<mlir::Value(mlir::Block &)> body);

  // Data.cpp
  mlir::Value elaborateLiteral(LiteralOp op);
  mlir::Value elaborateFrame(FrameOp op, Scope &scope, mlir::Type hint);
  mlir::Value elaborateRecord(RecordOp op, Scope &scope, mlir::Type hint);
  /// The scalar `record` at the type `wanted`, to whose fields `convert` brings
  /// those of the same names.
  mlir::Value rebuildRecord(
      mlir::Value record, RecordType wanted, mlir::Location loc,
      llvm::function_ref<mlir::Value(mlir::Value, ArrayType)> convert);
  mlir::Value elaborateField(FieldOp op, Scope &scope);
  mlir::Value elaborateBox(BoxOp op, Scope &scope, mlir::Type hint);
  mlir::Value elaborateUnbox(UnboxOp op, Scope &scope, mlir::Type hint);

  // HiddenShapes.cpp
  /// Turns boxes that hide a shape into boxes that hide its one dimension. Any
  /// other rank is a run-time error.
  mlir::Value hideLengthInstead(mlir::Value boxes, mlir::Location loc);
  mlir::Value assertRankIsOne(const Shape &shape, mlir::Location loc);
  /// `value` at `type`, which differs from its own only in shapes that are
  /// equal at run time.
  mlir::Value restateShapes(mlir::Value value, ArrayType type,
                            mlir::Location loc);
  mlir::Value buildUnbox(
      mlir::Value boxes, mlir::Location loc,
      llvm::function_ref<mlir::Value(llvm::ArrayRef<Term>, mlir::Value)> body);

  // Polymorphism.cpp
  mlir::Value abstract(Quantifier quantifier, llvm::ArrayRef<Variable> binders,
                       Time before, mlir::Location loc,
                       llvm::function_ref<mlir::Value()> body);
  mlir::Value elaborateAbstraction(mlir::Operation *op, Scope &scope,
                                   mlir::Type hint);
  Entity elaborateInstantiation(mlir::Operation *op, Scope &scope);
  bool fitSorts(std::vector<Term> &terms, llvm::ArrayRef<Sort> sorts,
                llvm::StringRef owner, mlir::Location loc);
  mlir::Value buildInstantiation(mlir::Value value, llvm::ArrayRef<Term> terms,
                                 mlir::Location loc);
  /// Instantiates the outer Foralls and Pis of `value` with unknowns.
  mlir::Value instantiateFully(mlir::Value value, mlir::Location loc);
  /// Checks `entity` against the Forall or Pi `type`.
  mlir::Value generalize(Entity entity, QuantifiedType type, mlir::Location loc,
                         OnMismatch onMismatch);
  /// Subtyping: gives `value` the atom type `atom`, keeping its frame.
  mlir::Value coerce(mlir::Value value, mlir::Type atom, mlir::Location loc,
                     OnMismatch onMismatch);
  mlir::Value check(Entity entity, ArrayType expected, mlir::Location loc,
                    OnMismatch onMismatch);

  // Functions.cpp
  mlir::Value
  buildFunction(llvm::ArrayRef<ArrayType> parameters, mlir::Location loc,
                llvm::function_ref<mlir::Value(mlir::ValueRange)> body);
  /// `cells` has null for each of `statics` that is not null.
  mlir::Value elaborateFunction(FnOp op, Scope &outer,
                                llvm::ArrayRef<ArrayType> cells,
                                llvm::ArrayRef<Pending *> statics,
                                mlir::Type resultHint);
  llvm::SmallVector<ArrayType> makeCells(FnOp op, Scope &scope);
  ArrayType makeCell(int64_t rank);
  std::optional<Ranks> getRanks(Entity function);
  llvm::StringRef getName(Entity function);
  mlir::Value forceFunction(Pending &function, mlir::Type hint,
                            mlir::Location loc);
  /// A function of type `type` that applies `function`, lifting if `mayLift`.
  mlir::Value adapt(Entity function, FnType type, bool mayLift,
                    mlir::Location loc);
  mlir::Value removeWrapper(FnOp wrapper);

  // Instances.cpp
  mlir::Value useLambda(Pending &lambda, llvm::ArrayRef<ArrayType> cells,
                        llvm::ArrayRef<Pending *> statics,
                        mlir::Type resultHint, mlir::Location loc);
  Pending *shareAsArgument(Pending &function);
  Instance &startInstance(DefOp source, mlir::Location loc);
  void draftInstance(Instance &instance, Time start,
                     llvm::function_ref<mlir::Value()> body);
  bool settleRows(Instance &instance, Time start, ArrayType type);
  void collectParameters(Instance &instance, Time start, size_t firstPromotion);
  mlir::Value useInstance(Instance &instance, std::vector<Term> terms,
                          mlir::Location loc);

  // Applications.cpp
  mlir::Value elaborateApply(ApplyOp op, Scope &scope, mlir::Type hint);
  mlir::Value apply(Entity function, Call &call);
  mlir::Value applyLambda(Pending &lambda, Call &call);
  mlir::Value applyFunctions(Pending &functions, Call &call);
  mlir::Value applyValue(mlir::Value function, Call &call);
  bool checkArity(const Call &call, size_t arity);
  bool matchArguments(Call &call, llvm::ArrayRef<ArrayType> cells,
                      llvm::function_ref<void()> beforeFunctions = nullptr);
  bool matchArgument(Call &call, unsigned position, ArrayType cell,
                     bool isWhole);
  std::optional<Shape> joinFrames(const Shape &left, const Shape &right,
                                  mlir::Location loc);
  mlir::Value finishCall(mlir::Value function, Call &call);

  // Builtins.cpp
  mlir::Value buildBuiltin(Pending &builtin, const Primitive &primitive,
                           mlir::Location loc);
  mlir::Value applyBuiltin(Pending &builtin, Call &call);
  bool prepareHigherOrder(Call &call, llvm::ArrayRef<ArrayType> cells);
  bool promoteOperands(Call &call, AtomSet allowed);
  mlir::Value promote(mlir::Value value, mlir::Type atom, mlir::Location loc);
  void settlePromotions(size_t first, mlir::Location loc);

  // Broadcasts.cpp
  Solver::Origin addRowOrigin(mlir::Location loc, RowOrigin description);
  /// `term` with a new parameter of the row solver for each `_`.
  Term fillHoles(const Term &term, mlir::Location loc);
  /// Reports `conflict`, and returns whether there was none.
  bool accept(const RowSolver::Outcome &conflict);
  /// Lifting needs ranks: gives each broadcast's result in `shape` the least
  /// that it can have, and in a frame does the same to holes.
  bool settleRank(const Shape &shape, bool isFrame);
  void closeModule();
  std::optional<Shape> broadcastRows(llvm::ArrayRef<Row> operands,
                                     mlir::Location loc, RowOrigin description);
  mlir::Value stretch(mlir::Value array, size_t marker, const Shape &shape,
                      mlir::Location loc);
  bool checkScalarFunction(Entity function, const llvm::Twine &role,
                           mlir::Location loc);
  mlir::Value elaborateBroadcast(BroadcastOp op, Scope &scope, mlir::Type hint);
  mlir::Value elaborateMark(MarkOp op, Scope &scope);

  // Einsums.cpp
  mlir::Value elaborateEinsum(EinsumOp op, Scope &scope);

  // Transfinite.cpp. These give nothing for a call that is not theirs.
  std::optional<mlir::Value> applyTransfinite(Entity function, Call &call);
  std::optional<mlir::Value> applyToOrdinals(PrimitiveId id, Call &call);
  std::optional<mlir::Value>
  applyAlongInfinity(PrimitiveId id, llvm::ArrayRef<Term> indices, Call &call);
  mlir::Value applyAt(PrimitiveId id, llvm::ArrayRef<Term> terms, Call &call);
  /// Null, with no error, unless `value` may have Int atoms.
  mlir::Value convertToOrdinal(mlir::Value value, mlir::Location loc);

  // Messages.cpp
  std::string describeArgument(const Call &call, unsigned position);
  std::string describeCallee(const Call &call);
  std::string explainConflict();
  void reportMismatch(mlir::Location loc, const llvm::Twine &what,
                      ArrayType actual, const llvm::Twine &context,
                      ArrayType expected);
  void reportAtoms(const Call &call, unsigned position, ArrayType actual,
                   mlir::Type wanted);
  void reportCell(const Call &call, unsigned position, const Shape &cell,
                  bool isWhole);
  /// A position of -1 is the function itself.
  void reportFrames(const Call &call, int first, const Shape &firstFrame,
                    int second, const Shape &secondFrame);

  // Hints.cpp
  std::string suggestForAtoms(mlir::Type actual, mlir::Type wanted);
  std::string suggestUsage(const Call &call);
  /// What a fold or a scan passes to its function.
  std::string explainStep(PrimitiveId loop, FnType step);
  std::string explainUnknownRank(const Shape &shape);
  std::string suggestKnownRank(const Shape &shape, bool isWhole);
  std::string suggestLargerRank(const Call &call, unsigned position);
  /// How to meet the need of `call` for a `length` of at least `least`.
  std::string explainShortAxis(const Call &call, const Dim &length,
                               const Dim &least);

  /// A pattern of uses of a function with cell ranks.
  using InstanceKey = std::vector<uintptr_t>;

  Draft &draft;
  Unifier &unifier;
  RowSolver &rows = unifier.getRows();
  Reporter &reporter;
  mlir::MLIRContext *context;
  mlir::OpBuilder builder;
  mlir::SymbolTableCollection symbols;
  /// The type of an op of the draft until its regions are filled.
  mlir::Type placeholder;

  std::deque<Scope> scopes;
  std::deque<Pending> pendings;
  std::deque<Anchor> anchors;
  /// The definitions that stay pending; null while one is being looked at.
  llvm::DenseMap<mlir::Operation *, Pending *> pendingDefinitions;
  /// Pending functions that capture nothing, by their op or their primitive.
  llvm::DenseMap<const void *, Pending *> closedFunctions;
  std::map<InstanceKey, Instance *> instances;
  /// How many instances are being drafted of each function with the same
  /// functions as arguments.
  std::map<InstanceKey, unsigned> openDrafts;
  std::vector<Promotion> openPromotions;
  /// The atom types of the entry's inputs that Int cannot hold.
  llvm::SmallVector<mlir::Type, 0> largeIntegers;
  /// The source's functions and unboxes whose bodies are being elaborated.
  llvm::SmallVector<mlir::Operation *> openBinders;
  llvm::DenseMap<Solver::Origin, RowOrigin> rowOrigins;
  /// How many axes are before the marker, for the values that have any there.
  llvm::DenseMap<mlir::Value, size_t> markers;
  /// The holes that top-level values left open.
  std::vector<RowSolver::Provenance> sharedHoles;
  /// Blocks of other dialects' ops, and their drafts.
  mlir::IRMapping foreignBlocks;
  /// Whether sizes may stay open because a function is never applied.
  bool hasUnappliedFunction = false;
  bool hasOrdinals = false;
};

/// Whether some type within `type` satisfies `predicate`.
bool containsType(mlir::Type type,
                  llvm::function_ref<bool(mlir::Type)> predicate);
/// Whether the two are records that have the same fields, but list them, or
/// those of a record inside, in different orders.
bool differInFieldOrder(mlir::Type left, mlir::Type right);
/// How to open a box, if `atom` is one; otherwise empty.
std::string suggestUnboxing(mlir::Type atom);
/// "; did you mean X?" if `record` has a field with nearly that name.
std::string suggestField(llvm::StringRef name, RecordType record);
/// Whether `atom` is a Forall or a Pi.
bool isPolymorphic(mlir::Type atom);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_ELABORATOR_H

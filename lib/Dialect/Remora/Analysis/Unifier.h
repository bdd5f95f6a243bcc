//===- Unifier.h - Unknowns in types ----------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_UNIFIER_H
#define REMORA_DIALECT_REMORA_ANALYSIS_UNIFIER_H

#include "mlir/IR/Value.h"
#include "remora/Dialect/Remora/IR/Primitives.h"
#include "remora/Index/RowSolver.h"
#include "llvm/ADT/StringMap.h"

namespace remora::inference {

using Time = Solver::Time;

/// What is known of an atom type that is not yet solved.
struct AtomBounds {
  AtomSet allowed = atoms::anything;
  /// Whether it is the type of a numeric literal.
  bool isLiteral = false;
  /// What it becomes if nothing decides it, when that is not the usual default.
  std::optional<runtime::Atom> fallback = std::nullopt;
  /// Whether it is the type of an integer that Int cannot hold.
  bool isLarge = false;
  /// An integer type with a greater range than Int, if it is converted to one.
  /// That is the default if it is large.
  std::optional<Atom> largeDefault = std::nullopt;

  runtime::Atom getDefault() const;
  /// Equal for bounds that can share an instance of a function.
  llvm::SmallVector<uintptr_t> getKey() const;
};

/// Makes types equal, by solving their atom unknowns and handing their shapes
/// to the solver.
class Unifier {
public:
  explicit Unifier(mlir::MLIRContext *context) : context(context) {}

  Time tick() { return solver.tick(); }
  mlir::Type makeAtom(AtomBounds bounds = {});
  /// A new unknown; for the sort Array, an array of two.
  Term makeUnknown(Sort sort);
  Shape makeShape() { return std::get<Shape>(makeUnknown(Sort::Shape)); }
  /// A shape of `rank` unknown dimensions.
  Shape makeDims(size_t rank);
  /// An unknown with the sort, bounds and role of `unknown`.
  Term makeLike(Variable unknown);
  /// A universal that is distinct from all others and is shown as `name`.
  Variable makeUniversal(llvm::StringRef name);

  Time getTime(Variable variable) const;
  /// Keeps the unknowns of `term` from holding universals made after `time`.
  void age(const Term &term, Time time);

  Term resolve(const Term &term) const;
  Shape resolve(const Shape &shape) const { return solver.resolve(shape); }
  mlir::Type resolve(mlir::Type type) const;
  ArrayType resolve(ArrayType type) const;
  /// The type of a value of the draft, as far as it is solved.
  ArrayType typeOf(mlir::Value value) const {
    return resolve(llvm::cast<ArrayType>(value.getType()));
  }
  /// The bounds of `atom` if it is an unknown that is not solved, else null.
  AtomBounds *getBounds(mlir::Type atom);
  /// The atom types that `atom` is or may become.
  AtomSet getPossible(mlir::Type atom);
  /// Gives each open atom of `type` its default.
  void applyDefaults(mlir::Type type);
  /// `term` for a message: resolved, with literals at their default types.
  std::string show(const Term &term);

  /// Each of these returns whether it succeeded. `loc` is blamed if an equation
  /// has to wait and is never decided.
  bool restrict(mlir::Type atom, AtomSet allowed);
  /// The unknown atoms that were restricted or solved since the last call.
  std::vector<mlir::Type> takeChangedAtoms() {
    return std::exchange(changedAtoms, {});
  }
  bool unify(mlir::Type left, mlir::Type right, mlir::Location loc);
  bool equate(const Shape &left, const Shape &right, mlir::Location loc);

  /// Why the last of those failed, if the solver refused it.
  const Solver::Outcome &getConflict() const { return conflict; }
  mlir::Location getLocation(Solver::Origin origin) const {
    return origins[origin];
  }
  Solver::Origin addOrigin(mlir::Location loc) {
    origins.push_back(loc);
    return origins.size() - 1;
  }
  Solver &getSolver() { return solver; }
  RowSolver &getRows() { return rows; }

private:
  struct AtomUnknown {
    AtomBounds bounds;
    Time time;
    mlir::Type solution;
  };

  /// Follows solved unknowns at the top of `atom` only.
  mlir::Type follow(mlir::Type atom) const;
  AtomUnknown *findUnknown(mlir::Type atom);
  bool assign(mlir::Type unknown, mlir::Type atom);
  bool unifyEach(llvm::ArrayRef<ArrayType> left,
                 llvm::ArrayRef<ArrayType> right, mlir::Location loc);

  mlir::MLIRContext *context;
  Solver solver;
  RowSolver rows{solver};
  std::vector<AtomUnknown> atomUnknowns;
  std::vector<mlir::Type> changedAtoms;
  std::vector<mlir::Location> origins;
  Solver::Outcome conflict;
  unsigned universalCount = 0;
};

/// Whether `sort` is that of dimensions or of shapes, and not of types.
inline bool isIndexSort(Sort sort) {
  return sort == Sort::Dim || sort == Sort::Shape;
}

/// Whether some type within `type` satisfies `predicate`.
bool containsType(mlir::Type type,
                  llvm::function_ref<bool(mlir::Type)> predicate);
/// Whether `atom` is a Forall or a Pi.
bool isPolymorphic(mlir::Type atom);
/// Whether a letter of `shape` is an unknown shape.
bool hasOpenRank(const Shape &shape);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_UNIFIER_H

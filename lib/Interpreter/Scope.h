//===- Scope.h - Environments, and the atoms that are not base --*- C++ -*-===//

#ifndef REMORA_INTERPRETER_SCOPE_H
#define REMORA_INTERPRETER_SCOPE_H

#include "Array.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include <variant>

namespace remora::interpreter {

/// The value of an index variable: a shape, or the one extent of a dimension.
/// Bindings form a list that closures share.
struct IndexBinding {
  Variable variable;
  Extents extents;
  std::shared_ptr<const IndexBinding> outer;
  /// What a type variable stands for, which only input and output ask.
  mlir::Type type;
};

/// What the ops of one evaluation of a region can refer to.
class Scope {
public:
  Scope() = default;
  /// A scope inside `outer`, which must outlive it.
  explicit Scope(const Scope *outer) : outer(outer), indices(outer->indices) {}

  /// A scope that stands alone, with the indices and `wanted` of this one.
  Scope capture(llvm::ArrayRef<mlir::Value> wanted) const;

  /// Makes this an empty scope inside `newOuter`.
  void restart(const Scope *newOuter) {
    outer = newOuter;
    indices = newOuter->indices;
    truncate(0);
  }

  /// `value` must not be bound here yet.
  template <typename ArrayT>
  void bind(mlir::Value value, ArrayT &&array) {
    if (names.size() >= searchedInOrder)
      places[value] = names.size();
    names.push_back(value);
    arrays.emplace_back(std::forward<ArrayT>(array));
  }
  /// Frees the array of `value`, if it is bound here.
  void forget(mlir::Value value) {
    if (size_t place = findPlace(value); place < names.size())
      arrays[place] = {};
  }
  size_t getValueCount() const { return names.size(); }
  /// Unbinds all the values but the first `count`.
  void truncate(size_t count) {
    for (size_t i = std::max(count, searchedInOrder); i < names.size(); ++i)
      places.erase(names[i]);
    names.truncate(count);
    arrays.truncate(count);
  }
  /// Valid until the next change to this scope.
  const Array &operator[](mlir::Value value) const {
    for (const Scope *scope = this;; scope = scope->outer)
      if (size_t place = scope->findPlace(value); place < scope->names.size())
        return scope->arrays[place];
  }

  /// The extents of a `*a` are its shape's. `types` is for type variables.
  void bind(Variable binder, Extents extents, mlir::Type type = {});
  void bind(mlir::ArrayAttr names, llvm::ArrayRef<Extents> extents,
            llvm::ArrayRef<mlir::Type> types = {});
  /// Null if `variable` is not bound.
  const Extents *find(Variable variable) const;

  size_t getRank(const Shape &shape) const;
  /// Nothing if the arithmetic overflows.
  std::optional<int64_t> compute(const Dim &dim) const;
  /// `type` with what each of its variables stands for.
  mlir::Type close(mlir::Type type) const;
  ArrayType close(ArrayType type) const {
    return mlir::cast<ArrayType>(close(mlir::Type(type)));
  }

private:
  /// Most scopes are this small, and hashing would cost more than a search.
  static constexpr size_t searchedInOrder = 16;

  /// The number of values if `value` is not among them.
  size_t findPlace(mlir::Value value) const {
    for (size_t i = std::min(names.size(), searchedInOrder); i-- > 0;)
      if (names.data()[i] == value)
        return i;
    return names.size() <= searchedInOrder
               ? names.size()
               : places.lookup_or(value, names.size());
  }

  const Scope *outer = nullptr;
  llvm::SmallVector<mlir::Value, 8> names;
  llvm::SmallVector<Array, 8> arrays;
  llvm::DenseMap<mlir::Value, size_t> places;
  std::shared_ptr<const IndexBinding> indices;
};

struct Record {
  std::vector<Array> fields;
};

struct Box {
  llvm::SmallVector<Extents, 1> indices;
  Array contents;
};

struct Sealed {
  Sealed(mlir::Type atom, Array contents)
      : atom(atom), contents(std::move(contents)) {}
  Sealed(Sealed &&) = default;
  /// Does not recurse, since a chain of these may be longer than the stack.
  ~Sealed();

  mlir::Type atom;
  Array contents;
};

/// A `remora.fn`, `remora.t_fn` or `remora.i_fn`, with what its region uses.
struct Closure {
  mlir::Operation *op;
  std::unique_ptr<const Scope> captured;
};

/// A primitive, with one entry for each variable of its signature.
struct Builtin {
  const Primitive *primitive;
  std::vector<Extents> terms;
  /// The first type, for a primitive that prints, reads or seals it.
  mlir::Type atom;

  /// The value of the signature's index variable `name`.
  llvm::ArrayRef<int64_t> getIndex(llvm::StringRef name) const;
};

struct Object : std::variant<Record, Box, Sealed, Closure, Builtin> {
  using variant::variant;
};

template <typename T>
Array makeScalarObject(T object) {
  return Array::scalar<ObjectRef>(std::make_shared<Object>(std::move(object)));
}

template <typename T>
const T &getObject(const Array &array, int64_t position) {
  return std::get<T>(*array.getAtoms<ObjectRef>()[position]);
}

} // namespace remora::interpreter

#endif // REMORA_INTERPRETER_SCOPE_H

//===- Array.h - The interpreter's values -----------------------*- C++ -*-===//

#ifndef REMORA_INTERPRETER_ARRAY_H
#define REMORA_INTERPRETER_ARRAY_H

#include "mlir/Support/LLVM.h"
#include "remora/Support/Atoms.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include <memory>
#include <optional>
#include <tuple>

namespace remora::interpreter {

using Extents = llvm::SmallVector<int64_t, 3>;

/// The product of `extents`, or INT64_MAX if that overflows.
int64_t countAtoms(llvm::ArrayRef<int64_t> extents);
Extents join(llvm::ArrayRef<int64_t> frame, llvm::ArrayRef<int64_t> cell);

/// An atom that is a box, a record or a function.
struct Object;
using ObjectRef = std::shared_ptr<const Object>;

/// The C++ type of each Atom, in order, and then that of other atoms.
using AtomTypes = std::tuple<
#define ATOM(ID, KIND, BITS, CXX_TYPE, ...) CXX_TYPE,
#include "remora/Support/Atoms.def"
    ObjectRef>;

/// A position in AtomTypes.
enum class Kind : uint8_t { Object = std::tuple_size_v<AtomTypes> - 1 };

constexpr Kind getKind(Atom atom) { return Kind(atom); }

template <typename T, size_t position = 0>
constexpr Kind getKind() {
  if constexpr (std::is_same_v<T, std::tuple_element_t<position, AtomTypes>>)
    return Kind(position);
  else
    return getKind<T, position + 1>();
}

/// Calls `visitor.operator()<T>()` with the type of a base atom of `kind`.
template <typename Visitor>
auto visitBaseKind(Kind kind, Visitor visitor) {
  return visitAtom(Atom(kind), [&]<typename T>(T) {
    return visitor.template operator()<T>();
  });
}

/// The same for a kind that is not a complex.
template <typename Visitor>
auto visitOrderedKind(Kind kind, Visitor visitor) {
  assert(!isComplex(Atom(kind)) && "complexes have no order");
  return visitBaseKind(kind, [&]<typename T>() {
    using Ordered = std::conditional_t<ComplexAtom<T>, double, T>;
    return visitor.template operator()<Ordered>();
  });
}

/// The same for any kind.
template <typename Visitor>
auto visitKind(Kind kind, Visitor visitor) {
  return kind == Kind::Object ? visitor.template operator()<ObjectRef>()
                              : visitBaseKind(kind, visitor);
}

/// A shape and its atoms in row-major order. Copies share the atoms, which only
/// the code that allocated them may write. An array with no atoms has no
/// meaningful kind, so the interpreter never needs to know a type variable.
class Array {
public:
  Array() = default;
  Array(Kind kind, llvm::ArrayRef<int64_t> shape, std::shared_ptr<void> atoms)
      : shape(shape), count(countAtoms(shape)), atoms(std::move(atoms)),
        kind(kind) {}
  /// A scalar of a base kind, which is yet to be written.
  explicit Array(Kind kind) : count(1), kind(kind), isInline(true) {}

  template <typename T>
  static Array scalar(T atom) {
    if constexpr (std::is_same_v<T, ObjectRef>) {
      return {Kind::Object, {}, std::make_shared<T>(std::move(atom))};
    } else {
      Array array(interpreter::getKind<T>());
      array.getAtoms<T>().front() = atom;
      return array;
    }
  }
  static Array withoutAtoms(llvm::ArrayRef<int64_t> shape) {
    return {Kind::Object, shape, nullptr};
  }
  /// An array that may be passed on whole, but whose atoms must not be used.
  static Array undefined(llvm::ArrayRef<int64_t> shape) {
    Array array = withoutAtoms(shape);
    array.isDefined = false;
    return array;
  }
  /// An array whose atoms are yet to be written, if there is room for it.
  static std::optional<Array> allocate(Kind kind,
                                       llvm::ArrayRef<int64_t> shape);

  bool isUndefined() const { return !isDefined; }
  Kind getKind() const { return kind; }
  llvm::ArrayRef<int64_t> getShape() const { return shape; }
  size_t getRank() const { return shape.size(); }
  int64_t size() const { return count; }
  bool empty() const { return count == 0; }
  int64_t getLength() const { return shape.front(); }
  llvm::ArrayRef<int64_t> getItemShape() const {
    return getShape().drop_front();
  }

  /// The atoms, with their owner.
  std::shared_ptr<void> getStorage() const {
    return isInline ? std::make_shared<OneAtom>(own) : atoms;
  }
  /// Valid while this very array is, and not just a copy of it.
  template <typename T>
  llvm::MutableArrayRef<T> getAtoms() const {
    return {static_cast<T *>(isInline ? &own : atoms.get()), size_t(count)};
  }
  template <typename T>
  const T &getScalar() const {
    return getAtoms<T>().front();
  }

  /// The array of shape `part` that starts at the atom `first`.
  Array view(int64_t first, llvm::ArrayRef<int64_t> part) const;
  /// The `position`th cell of rank `rank`.
  Array getCell(int64_t position, size_t rank) const;
  Array getItem(int64_t position) const {
    return getCell(position, getRank() - 1);
  }
  Array getItems(int64_t first, int64_t length) const;

  /// Writes `length` atoms of `source`, from `from` on, at `to`.
  void write(int64_t to, const Array &source, int64_t from, int64_t length);
  void writeCell(int64_t position, const Array &cell) {
    write(position * cell.size(), cell, 0, cell.size());
  }

private:
  /// Room for the largest base atom.
  struct OneAtom {
    alignas(double) std::byte bytes[2 * sizeof(double)];
  };

  Extents shape;
  int64_t count = 0;
  std::shared_ptr<void> atoms;
  /// A scalar of a base kind is here instead, so that it needs no allocation.
  mutable OneAtom own = {};
  Kind kind = Kind::Object;
  bool isDefined = true, isInline = false;
};

} // namespace remora::interpreter

#endif // REMORA_INTERPRETER_ARRAY_H

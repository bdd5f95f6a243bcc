//===- Shape.h - Shapes as flattened concatenations -------------*- C++ -*-===//

#ifndef REMORA_INDEX_SHAPE_H
#define REMORA_INDEX_SHAPE_H

#include "remora/Index/Dim.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include <variant>
#include <vector>

namespace remora {

/// One letter of a shape: a dimension, or a variable of sort Shape.
using Letter = std::variant<Dim, Variable>;

/// A word of letters. Concatenation is flat, so `==` is equality of shapes.
class Shape {
public:
  Shape() = default;
  Shape(std::initializer_list<Letter> letters) : letters(letters) {}
  explicit Shape(llvm::ArrayRef<Letter> letters) : letters(letters.vec()) {}
  static Shape ofExtents(llvm::ArrayRef<int64_t> extents);

  llvm::ArrayRef<Letter> getLetters() const { return letters; }
  size_t size() const { return letters.size(); }
  bool empty() const { return letters.empty(); }
  const Letter &operator[](size_t position) const { return letters[position]; }
  /// The letter at `position`, which must be a dimension.
  const Dim &getDim(size_t position) const {
    return std::get<Dim>(letters[position]);
  }

  /// Whether every letter is a dimension.
  bool hasKnownRank() const;
  Dim getRank() const;
  /// The extents, if every letter is a constant.
  std::optional<llvm::SmallVector<int64_t>> asConstant() const;
  bool isTooLarge() const;

  Shape takeFront(size_t n) const { return Shape(getLetters().take_front(n)); }
  Shape dropFront(size_t n) const { return Shape(getLetters().drop_front(n)); }
  Shape takeBack(size_t n) const { return Shape(getLetters().take_back(n)); }
  Shape dropBack(size_t n) const { return Shape(getLetters().drop_back(n)); }
  bool startsWith(const Shape &prefix) const;
  bool endsWith(const Shape &suffix) const;

  void append(Letter letter) { letters.push_back(std::move(letter)); }
  void append(const Shape &suffix);
  bool operator==(const Shape &) const = default;

private:
  std::vector<Letter> letters;
};

/// Concatenation.
Shape operator+(Shape left, const Shape &right);
// NOLINTNEXTLINE(readability-identifier-naming)
llvm::hash_code hash_value(const Shape &shape);

/// An index of either sort.
using Index = std::variant<Dim, Shape>;

/// Gives the replacement for a variable, of its sort, or nothing to keep it.
using IndexSubstitution = llvm::function_ref<std::optional<Index>(Variable)>;

/// Replaces variables all at once; the replacements are not searched again.
Dim substitute(const Dim &dim, IndexSubstitution replacement);
Shape substitute(const Shape &shape, IndexSubstitution replacement);

/// Visits each occurrence of a variable, from left to right.
void forEachVariable(const Dim &dim, llvm::function_ref<void(Variable)> visit);
void forEachVariable(const Shape &shape,
                     llvm::function_ref<void(Variable)> visit);

} // namespace remora

#endif // REMORA_INDEX_SHAPE_H

//===- Array.cpp - The interpreter's values -------------------------------===//

#include "Array.h"
#include "remora/Runtime/Host.h"
#include "llvm/Support/MathExtras.h"

using namespace mlir;
using namespace remora::interpreter;

int64_t remora::interpreter::countAtoms(ArrayRef<int64_t> extents) {
  int64_t count = 1;
  for (int64_t extent : extents)
    if (llvm::MulOverflow(count, extent, count))
      count = INT64_MAX;
  return count;
}

Extents remora::interpreter::join(ArrayRef<int64_t> frame,
                                  ArrayRef<int64_t> cell) {
  Extents shape(frame);
  llvm::append_range(shape, cell);
  return shape;
}

std::optional<Array> Array::allocate(Kind kind, ArrayRef<int64_t> shape) {
  // The system may promise more than it has, and kill whoever then uses it.
  static const uint64_t memory = runtime::findMemoryLimit();
  uint64_t count = countAtoms(shape);
  if (count == 0)
    return withoutAtoms(shape);
  return visitKind(kind, [&]<typename T>() -> std::optional<Array> {
    if (count == 1)
      return Array(kind, shape, std::make_shared<T>());
    T *atoms =
        count <= memory / sizeof(T) ? new (std::nothrow) T[count] : nullptr;
    if (!atoms)
      return std::nullopt;
    return Array(kind, shape, {atoms, std::default_delete<T[]>()});
  });
}

Array Array::view(int64_t first, ArrayRef<int64_t> part) const {
  if (empty())
    return withoutAtoms(part);
  return visitKind(kind, [&]<typename T>() -> Array {
    if (part.empty() && kind != Kind::Object)
      return scalar(getAtoms<T>()[first]);
    std::shared_ptr<void> owner = getStorage();
    return {kind, part, {owner, static_cast<T *>(owner.get()) + first}};
  });
}

Array Array::getCell(int64_t position, size_t rank) const {
  ArrayRef<int64_t> cell = getShape().take_back(rank);
  return view(position * countAtoms(cell), cell);
}

Array Array::getItems(int64_t first, int64_t length) const {
  return view(first * countAtoms(getItemShape()), join(length, getItemShape()));
}

void Array::write(int64_t to, const Array &source, int64_t from,
                  int64_t length) {
  if (length > 0)
    visitKind(kind, [&]<typename T>() {
      llvm::copy(source.getAtoms<T>().slice(from, length),
                 getAtoms<T>().begin() + to);
    });
}

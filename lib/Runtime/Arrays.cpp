//===- Arrays.cpp - Making and converting values --------------------------===//

#include "remora/Runtime/Arrays.h"
#include "Objects.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

using namespace remora::runtime;

int64_t remora::runtime::countAtoms(std::span<const int64_t> shape) {
  int64_t count = std::ranges::count(shape, 0) ? 0 : 1;
  for (int64_t extent : shape)
    if (extent < 0 || __builtin_mul_overflow(count, extent, &count))
      return -1;
  return count;
}

Value remora::runtime::borrowArray(Atom atom, std::vector<int64_t> shape,
                                   const void *atoms) {
  Value array;
  array.atom = atom;
  array.shape = std::move(shape);
  array.data = {std::shared_ptr<const void>(), atoms};
  return array;
}

Expected<Value> remora::runtime::allocateArray(Atom atom,
                                               std::vector<int64_t> shape) {
  int64_t count = countAtoms(shape);
  Value array = borrowArray(atom, std::move(shape), nullptr);
  if (!(array.data = allocateAtoms(count, getSize(atom))))
    return Error{"", describeFailedAllocation(count, getSize(atom))};
  return array;
}

Expected<Value> remora::runtime::copyArray(Atom atom,
                                           std::vector<int64_t> shape,
                                           const void *atoms) {
  Expected<Value> array = allocateArray(atom, std::move(shape));
  if (array)
    std::copy_n(static_cast<const char *>(atoms),
                countAtoms(array->shape) * getSize(atom),
                getMutableAtoms<char>(*array));
  return array;
}

/// Returns how many atoms, from the first, fit their new type.
template <typename From, typename To>
static int64_t convertAtoms(const From *from, To *to, int64_t count) {
  for (int64_t i = 0; i < count; ++i) {
    to[i] = static_cast<To>(from[i]);
    if (std::is_integral_v<To>
            ? static_cast<From>(to[i]) != from[i] ||
                  (to[i] > To()) != (from[i] > From())
            : std::isinf(double(to[i])) && !std::isinf(double(from[i])))
      return i;
  }
  return count;
}

Expected<Value> remora::runtime::adaptArray(const Value &array, Atom atom) {
  if (array.atom == atom)
    return array;
  int64_t count = countAtoms(array.shape);
  bool adapts = array.atom == Atom::Int || exceedsInt(array.atom)
                    ? isNumber(atom)
                    : array.atom == Atom::Float && isFloat(atom);
  if (!adapts && count)
    return Error{"", "expected " + std::string(getName(atom)) +
                         " atoms, but these are " +
                         std::string(getName(array.atom))};
  Expected<Value> result = allocateArray(atom, array.shape);
  if (!result || !count)
    return result;
  int64_t converted = visitAtom(atom, [&]<typename To>(To) {
    return visitAtom(array.atom, [&]<typename From>(From) {
      return convertAtoms(getAtoms<From>(array), getMutableAtoms<To>(*result),
                          count);
    });
  });
  if (converted == count)
    return result;
  std::string message;
  appendAtom(message, array, converted);
  return Error{"", message + " does not fit in " + std::string(getName(atom))};
}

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

template <typename T>
static bool isInfinite(T atom) {
  auto number = remora::castAtom<std::complex<double>>(atom);
  return std::isinf(number.real()) || std::isinf(number.imag());
}

template <typename From, typename To>
static bool isKept(From from, To to) {
  if constexpr (std::is_integral_v<From> && std::is_integral_v<To>)
    return static_cast<From>(to) == from && (to > To()) == (from > From());
  else
    return !isInfinite(to) || isInfinite(from);
}

static bool adaptsTo(Atom from, Atom to) {
  if (from == Atom::Int || exceedsInt(from))
    return isNumber(to);
  return from == Atom::Float ? isInexact(to)
                             : from == Atom::Complex && isComplex(to);
}

/// Returns how many atoms, from the first, fit their new type.
template <typename From, typename To>
static int64_t convertAtoms(const From *from, To *to, int64_t count) {
  for (int64_t i = 0; i < count; ++i) {
    to[i] = remora::castAtom<To>(from[i]);
    if (!isKept(from[i], to[i]))
      return i;
  }
  return count;
}

Expected<Value> remora::runtime::adaptArray(const Value &array, Atom atom) {
  if (array.atom == atom)
    return array;
  int64_t count = countAtoms(array.shape);
  if (!adaptsTo(array.atom, atom) && count)
    return Error{"", "expected " + std::string(getName(atom)) +
                         " atoms, but these are " +
                         std::string(getName(array.atom))};
  Expected<Value> result = allocateArray(atom, array.shape);
  if (!result || !count)
    return result;
  int64_t converted = visitAtom(atom, [&]<typename To>(To) {
    auto convertFrom = [&]<typename From>(From) {
      return convertAtoms(getAtoms<From>(array), getMutableAtoms<To>(*result),
                          count);
    };
    if (isInteger(array.atom))
      return isSigned(array.atom) ? convertFrom(int64_t())
                                  : convertFrom(uint64_t());
    return isFloat(array.atom) ? convertFrom(double())
                               : convertFrom(std::complex<double>());
  });
  if (converted == count)
    return result;
  std::string message;
  appendAtom(message, array, converted);
  return Error{"", message + " does not fit in " + std::string(getName(atom))};
}

//===- Einsum.cpp - Einsum, term by term ----------------------------------===//

#include "Arithmetic.h"
#include "Evaluator.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

using Axis = EinsumSpec::Axis;
using Slot = EinsumSpec::Slot;

namespace {
/// An index for each label, and the atoms that those stand for.
class Position {
public:
  explicit Position(std::vector<Extents> sizes) : sizes(std::move(sizes)) {
    for (const Extents &size : this->sizes)
      indices.emplace_back(size.size(), 0);
  }

  /// Visits each value of `labels`, the last changing fastest, until `visit`
  /// returns false; returns whether it never did.
  bool forEach(ArrayRef<unsigned> labels, function_ref<bool()> visit) {
    if (llvm::any_of(labels, [&](unsigned label) {
          return llvm::is_contained(sizes[label], 0);
        }))
      return true;
    while (visit())
      if (!advance(labels))
        return true;
    return false;
  }

  /// The row-major position in an array of `shape`; nothing if in its padding.
  std::optional<int64_t> locate(const Slot &slot,
                                ArrayRef<int64_t> shape) const {
    int64_t position = 0;
    const int64_t *extent = shape.begin();
    for (const Axis &axis : slot) {
      int64_t derived = axis.kind == Axis::Plain ? 0 : getIndex(axis);
      for (int64_t index : axis.kind == Axis::Plain
                               ? ArrayRef(indices[axis.labels[0]])
                               : ArrayRef(derived)) {
        if (index < 0 || index >= *extent)
          return std::nullopt;
        position = position * *extent++ + index;
      }
    }
    return position;
  }

private:
  bool advance(ArrayRef<unsigned> labels) {
    for (unsigned label : llvm::reverse(labels))
      for (size_t axis = sizes[label].size(); axis--;) {
        if (++indices[label][axis] < sizes[label][axis])
          return true;
        indices[label][axis] = 0;
      }
    return false;
  }

  int64_t getIndex(const Axis &axis) const {
    if (axis.kind == Axis::Fixed)
      return axis.offset;
    int64_t index =
        axis.stride * indices[axis.labels[axis.part]][0] + axis.offset;
    for (unsigned before : ArrayRef(axis.labels).take_front(axis.part))
      index += sizes[before][0];
    if (axis.kind == Axis::Valid || axis.kind == Axis::Padded)
      index += axis.dilation * indices[axis.labels[1]][0];
    if (axis.kind == Axis::Padded)
      index -= (axis.dilation * (sizes[axis.labels[1]][0] - 1) + 1) / 2;
    return index;
  }

  std::vector<Extents> sizes, indices;
};

template <typename T>
T getLandmark(Landmark landmark) {
  using Limits = std::numeric_limits<T>;
  switch (landmark) {
  case Landmark::Zero:
    return T(0);
  case Landmark::One:
    return T(1);
  case Landmark::Least:
    return Limits::has_infinity ? T(-Limits::infinity()) : Limits::lowest();
  case Landmark::Greatest:
    return Limits::has_infinity ? Limits::infinity() : Limits::max();
  case Landmark::AllOnes:
    return T(-1);
  }
  llvm_unreachable("unknown landmark");
}

template <typename T>
struct Monoid {
  T (*combine)(T, T) = nullptr;
  T identity = {};

  /// `combine` is null if the primitive is not defined on T, and so not needed.
  static Monoid of(StringRef name) {
    const Primitive &primitive = *findPrimitive(name);
    Landmark identity = *primitive.laws.identity;
    if constexpr (std::is_arithmetic_v<T>)
      return {findFunction(primitive.id), getLandmark<T>(identity)};
    else if constexpr (ComplexAtom<T>)
      return {findFunction(primitive.id),
              castAtom<T>(getLandmark<double>(identity))};
    return {};
  }

  static auto findFunction(PrimitiveId id) -> T (*)(T, T) {
    using enum PrimitiveId;
    if constexpr (arithmetic::Integer<T> || arithmetic::Float<T> ||
                  ComplexAtom<T>) {
      if (id == Add)
        return arithmetic::add<T>;
      if (id == Multiply)
        return [](T a, T b) { return arithmetic::multiply(a, b); };
    }
    if constexpr (arithmetic::Integer<T> || arithmetic::Float<T>) {
      if (id == Min || id == Max)
        return id == Min ? arithmetic::min<T> : arithmetic::max<T>;
    }
    if constexpr (std::integral<T>) {
      if (id == And || id == BitAnd)
        return [](T a, T b) { return T(a & b); };
      if (id == Or || id == BitOr)
        return [](T a, T b) { return T(a | b); };
      if (id == BitXor)
        return [](T a, T b) { return T(a ^ b); };
    }
    return nullptr;
  }
};

/// Gathers the terms of one atom. A float sum is kept in a wider type, so that
/// a long one stays accurate.
template <typename T>
class Total {
public:
  Total(Monoid<T> reduction, bool isSum, T start)
      : reduction(reduction), isSum(isSum), total(start) {}

  void add(T term) {
    if constexpr (arithmetic::Float<T> || ComplexAtom<T>)
      if (isSum)
        return void(total += Wide(term));
    total = reduction.combine(get(), term);
  }
  T get() const { return T(total); }

private:
  using Wide = std::conditional_t<
      ComplexAtom<T>, std::complex<long double>,
      std::conditional_t<arithmetic::Float<T>, long double, T>>;

  Monoid<T> reduction;
  bool isSum;
  Wide total;
};
} // namespace

/// The labels that `slots` iterate over in a block, apart from `others`.
static SmallVector<unsigned> listLabels(ArrayRef<Slot> slots,
                                        ArrayRef<unsigned> others) {
  SmallVector<unsigned> labels;
  for (const Slot &slot : slots)
    for (const Axis &axis : slot)
      for (unsigned label : axis.getIterated())
        if (!llvm::is_contained(labels, label) &&
            !llvm::is_contained(others, label))
          labels.push_back(label);
  return labels;
}

template <typename T>
static bool computeEinsum(Machine &machine, EinsumOp op, const EinsumSpec &spec,
                          Position position, Arguments operands,
                          Array &result) {
  auto reduction = Monoid<T>::of(op.getReduction()),
       product = Monoid<T>::of(op.getProduct());
  bool accumulates = spec.accumulates(), padsWithZeros = op.padsWithZeros(),
       isSum = op.getReduction() == "+";
  llvm::fill(result.getAtoms<T>(), reduction.identity);
  uint16_t steps = 0;
  return llvm::all_of(spec.getBlocks(), [&](const EinsumSpec::Block &block) {
    auto getTerm = [&]() -> std::optional<T> {
      std::optional<T> term;
      for (auto [operand, slot] : llvm::zip(block.present, block.operands)) {
        const Array &array = operands[operand];
        std::optional<int64_t> place = position.locate(slot, array.getShape());
        if (!place && !padsWithZeros)
          return std::nullopt;
        T factor = place ? array.getAtoms<T>()[*place] : T();
        term = term ? product.combine(*term, factor) : factor;
      }
      return term;
    };
    SmallVector<unsigned> kept = listLabels(block.result, {}),
                          reduced = listLabels(block.operands, kept);
    return position.forEach(kept, [&] {
      std::optional<int64_t> place =
          position.locate(block.result, result.getShape());
      if (!place)
        return true;
      T &atom = result.getAtoms<T>()[*place];
      if (!accumulates) {
        atom = *getTerm();
        return true;
      }
      Total<T> total(reduction, isSum, atom);
      bool isDone = position.forEach(reduced, [&] {
        if (std::optional<T> term = getTerm())
          total.add(*term);
        return ++steps || succeeded(machine.poll());
      });
      atom = total.get();
      return isDone;
    });
  });
}

Result Evaluator::evaluate(EinsumOp op, const Scope &scope) {
  FailureOr<std::vector<Extents>> sizes = measure(op.getTermsAttr(), scope);
  if (failed(sizes))
    return failure();
  FailureOr<Extents> shape = measure(getArrayType(op).getShape(), scope);
  if (failed(shape))
    return failure();
  // An array without atoms does not know their kind, but then the type does.
  std::optional<runtime::Atom> base = asBaseAtom(getArrayType(op).getAtom());
  Kind kind = base ? getKind(*base) : Kind::Object;
  SmallVector<Array, 2> operands;
  for (Value array : op.getArrays())
    if (!operands.emplace_back(scope[array]).empty())
      kind = operands.back().getKind();
  bool isShort = kind != Kind::Object && isShortFloat(Atom(kind));
  Kind computed = isShort ? getKind(Atom::F32) : kind;
  Result result = allocate(computed, *shape);
  if (failed(result) || result->empty())
    return result;
  if (isShort && failed(widenShortFloats(*this, operands)))
    return failure();
  EinsumSpec spec = llvm::cantFail(EinsumSpec::parse(op.getSpec()));
  bool isDone = visitKind(computed, [&]<typename T>() {
    return computeEinsum<T>(*this, op, spec, Position(std::move(*sizes)),
                            operands, *result);
  });
  if (!isDone)
    return failure();
  return isShort ? applyScalarPrimitive(*this, getConversion(Atom(kind)).id,
                                        *result)
                 : result;
}

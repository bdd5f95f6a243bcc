//===- Transfinite.cpp - Ordinals and infinite arrays in the dialect ------===//

#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/FirstOrderOps.h"
#include "remora/Runtime/Ordinal.h"

using namespace mlir;
using namespace remora;

Type remora::getOrdinalType(MLIRContext *context) {
  auto part = ArrayType::get(IntegerType::get(context, 64));
  return RecordType::get(context,
                         {StringAttr::get(context, runtime::limitField),
                          StringAttr::get(context, runtime::finiteField)},
                         {part, part});
}

bool remora::isOrdinalType(Type atom) {
  return isa<RecordType>(atom) && atom == getOrdinalType(atom.getContext());
}

bool remora::takesOrdinals(PrimitiveId id) {
  using enum PrimitiveId;
  return getPrimitive(id).target ||
         llvm::is_contained({Add, Subtract, Multiply, FloorDivide, Modulo,
                             Power, Min, Max, Equal, NotEqual, Less, LessEqual,
                             Greater, GreaterEqual},
                            id);
}

std::optional<Dim> remora::findInfiniteLength(PrimitiveId id, const Dim &a,
                                              const Dim &b) {
  if (!isInfinite(a) && !isInfinite(b))
    return std::nullopt;
  if (id == PrimitiveId::InfiniteAppend)
    return addOrdinals(a, b);
  if (id == PrimitiveId::InfiniteFlatten)
    return multiplyOrdinals(b, a);
  std::optional<Dim> rest = subtractOrdinals(b, a);
  if (!rest || id != PrimitiveId::InfiniteWindows)
    return rest && id == PrimitiveId::InfiniteTake ? a : rest;
  // Only the windows that start in the finite end of an axis can overrun it.
  Dim end = getCoefficients(b)[0], fitting = end + 1 - a;
  if (isInfinite(a))
    return std::nullopt;
  if (end == Dim(0) || fitting.asConstant().value_or(0) < 0)
    return b - end;
  return fitting.isNatural() ? std::optional(b - end + fitting) : std::nullopt;
}

bool remora::isOnOrdinals(PrimitiveId id, ArrayRef<Term> terms) {
  return takesOrdinals(id) && !terms.empty() &&
         getSort(terms[0]) == Sort::Atom &&
         isOrdinalType(std::get<Type>(terms[0]));
}

bool remora::fitsInfiniteLength(PrimitiveId id, ArrayRef<Term> terms) {
  return id < PrimitiveId::InfiniteTake || id > PrimitiveId::InfiniteFlatten ||
         findInfiniteLength(id, std::get<Dim>(terms[2]),
                            std::get<Dim>(terms[3])) == std::get<Dim>(terms[1]);
}

namespace {
/// Looks through types, each of them once.
class InfinityFinder {
public:
  explicit InfinityFinder(bool countsOrdinals = false)
      : countsOrdinals(countsOrdinals) {}

  bool isIn(Type type) {
    if (!isa<RemoraDialect>(type.getDialect()) || !seen.insert(type).second)
      return false;
    auto isInPart = [&](Type part) { return isIn(part); };
    if (auto array = dyn_cast<ArrayType>(type))
      return isInfinite(array.getShape()) || isIn(array.getAtom());
    if (auto function = dyn_cast<FnType>(type))
      return llvm::any_of(function.getParameters(), isInPart) ||
             isIn(function.getResult());
    if (auto record = dyn_cast<RecordType>(type))
      return (countsOrdinals && isOrdinalType(type)) ||
             llvm::any_of(record.getFields(), isInPart);
    auto quantified = dyn_cast<QuantifiedType>(type);
    return quantified && isIn(quantified.getBody());
  }

  bool isIn(Attribute attribute) {
    if (auto dim = dyn_cast<DimAttr>(attribute))
      return isInfinite(dim.getValue());
    if (auto shape = dyn_cast<ShapeAttr>(attribute))
      return isInfinite(shape.getValue());
    if (auto list = dyn_cast<ArrayAttr>(attribute))
      return llvm::any_of(list, [&](Attribute item) { return isIn(item); });
    auto type = dyn_cast<TypeAttr>(attribute);
    return type && isIn(type.getValue());
  }

  bool isIn(Operation *op) {
    auto isInType = [&](Type type) { return isIn(type); };
    return llvm::any_of(op->getResultTypes(), isInType) ||
           llvm::any_of(op->getRegions(),
                        [&](Region &region) {
                          return llvm::any_of(region.getArgumentTypes(),
                                              isInType);
                        }) ||
           (op->getName().getDialectNamespace() == "remora" &&
            llvm::any_of(op->getAttrDictionary(), [&](NamedAttribute named) {
              return isIn(named.getValue());
            }));
  }

private:
  bool countsOrdinals;
  DenseSet<Type> seen;
};
} // namespace

bool remora::mentionsInfinity(const Term &term) {
  if (const auto *type = std::get_if<Type>(&term))
    return InfinityFinder().isIn(*type);
  const auto *dim = std::get_if<Dim>(&term);
  return dim ? isInfinite(*dim) : isInfinite(std::get<Shape>(term));
}

template <typename Op>
static bool isTransfinitePrimitive(Op op) {
  if (!op)
    return false;
  PrimitiveId id = op.getPrimitive().id;
  return (id >= PrimitiveId::ToOrdinal && id <= PrimitiveId::Stream) ||
         isOnOrdinals(id, getTerms(op.getTerms()));
}

static Operation *findOp(Operation *root, bool countsOrdinals) {
  InfinityFinder finder(countsOrdinals);
  Operation *found = nullptr;
  root->walk([&](Operation *op) {
    auto record = countsOrdinals ? dyn_cast<RecordOp>(op) : nullptr;
    if (finder.isIn(op) || isTransfinitePrimitive(dyn_cast<PrimitiveOp>(op)) ||
        isTransfinitePrimitive(dyn_cast<ComputeOp>(op)) ||
        (record &&
         llvm::is_contained(record.getNames().getAsValueRange<StringAttr>(),
                            StringRef(runtime::limitField))))
      found = op;
    return found ? WalkResult::interrupt() : WalkResult::advance();
  });
  return found;
}

Operation *remora::findTransfiniteOp(Operation *root) {
  return findOp(root, /*countsOrdinals=*/false);
}

bool remora::mayBeTransfinite(Operation *root) {
  return findOp(root, /*countsOrdinals=*/true);
}

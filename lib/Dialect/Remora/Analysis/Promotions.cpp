//===- Promotions.cpp - Conversions in mixed arithmetic -------------------===//

#include "Promotions.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value Promotions::promote(Value value, Type atom, Location loc) {
  ArrayType type = getArrayType(value);
  auto op = UnrealizedConversionCastOp::create(
      builder, loc, Type(ArrayType::get(atom, type.getShape())), value);
  draft.promotions.insert(op);
  openPromotions.push_back({type.getAtom(), atom});
  return op.getResult(0);
}

void Promotions::settle(size_t first, Location loc) {
  // A failure to unify is reported when the draft is finished.
  auto isSettled = [&](const Promotion &promotion) {
    AtomSet from = unifier.getPossible(promotion.from),
            to = unifier.getPossible(promotion.to);
    if (atoms::floats.includes(from) || atoms::integers.includes(to)) {
      unifier.unify(promotion.from, promotion.to, loc);
      return true;
    }
    return atoms::integers.includes(from) && atoms::floats.includes(to);
  };
  for (size_t before = SIZE_MAX; before != openPromotions.size();) {
    before = openPromotions.size();
    openPromotions.erase(std::remove_if(openPromotions.begin() + first,
                                        openPromotions.end(), isSettled),
                         openPromotions.end());
  }
}

void Promotions::adaptLargeIntegers() {
  for (Type large : largeIntegers)
    for (const auto &[from, to] : openPromotions)
      if (unifier.resolve(from) == unifier.resolve(large) &&
          atoms::floats.includes(unifier.getPossible(to)))
        unifier.unify(from, to, draft.source.getLoc());
  if (!largeIntegers.empty())
    settle(0, draft.source.getLoc());
}

std::vector<Promotion> Promotions::takeFrom(size_t first) {
  std::vector<Promotion> taken(openPromotions.begin() + first,
                               openPromotions.end());
  openPromotions.resize(first);
  return taken;
}

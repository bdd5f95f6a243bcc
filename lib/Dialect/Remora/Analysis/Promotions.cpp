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
  add({type.getAtom(), atom});
  return op.getResult(0);
}

bool Promotions::isLink(const Promotion &promotion) {
  return promotion.isRealType ||
         atoms::complexes.includes(unifier.getPossible(promotion.to));
}

/// Settles `link`, or returns true and waits for one of its ends to change.
bool Promotions::watch(const Promotion &link) {
  if (trySettle(link, draft.source.getLoc()))
    return false;
  for (Type end : {link.from, link.to})
    if (auto &links = watchers[unifier.resolve(end)];
        unifier.getBounds(end) && !llvm::is_contained(links, link))
      links.push_back(link);
  return true;
}

void Promotions::add(Promotion promotion) {
  takenLinks.erase({promotion.from, promotion.to});
  if (!isLink(promotion) || watch(promotion))
    openPromotions.push_back(promotion);
}

Type Promotions::makeRealType(Type atom) {
  if (!unifier.getBounds(atom))
    return getRealType(unifier.resolve(atom));
  Type real = unifier.makeAtom();
  add({real, atom, /*isRealType=*/true});
  return real;
}

/// Leaves each type the atoms that suit some atom of the other. Returns whether
/// that leaves nothing to decide.
bool Promotions::narrow(const Promotion &promotion, Location loc) {
  AtomSet from = unifier.getPossible(promotion.from),
          to = unifier.getPossible(promotion.to), sources = {}, targets = {};
  for (const AtomInfo &row : atomTable) {
    AtomSet target = AtomSet::of(row.atom),
            suited = AtomSet::of(getRealAtom(row.atom));
    if (!promotion.isRealType)
      suited = suited | target | atoms::integers;
    if (to.includes(target) && !(from & suited).empty()) {
      sources = sources | (from & suited);
      targets = targets | target;
    }
  }
  if (targets.empty())
    return true;
  for (auto [type, left] :
       {std::pair(promotion.from, sources), std::pair(promotion.to, targets)}) {
    unifier.restrict(type, left);
    if (AtomBounds *bounds = unifier.getBounds(type);
        bounds && llvm::has_single_bit(left.bits))
      unifier.unify(type, getAtomType(type.getContext(), bounds->getDefault()),
                    loc);
  }
  return llvm::has_single_bit(targets.bits);
}

// A failure to unify is reported when the draft is finished.
bool Promotions::trySettle(const Promotion &promotion, Location loc) {
  auto equate = [&] {
    unifier.unify(promotion.from, promotion.to, loc);
    return true;
  };
  if (promotion.isRealType) {
    if (unifier.resolve(promotion.from) == unifier.resolve(promotion.to))
      unifier.restrict(promotion.to, atoms::reals);
    AtomBounds *real = unifier.getBounds(promotion.from),
               *whole = unifier.getBounds(promotion.to);
    if (real && whole)
      real->isLiteral |= whole->isLiteral;
    bool isDecided = narrow(promotion, loc);
    return (unifier.getPossible(promotion.to) & atoms::complexes).empty()
               ? equate()
               : isDecided;
  }
  AtomSet from = unifier.getPossible(promotion.from),
          to = unifier.getPossible(promotion.to);
  if (atoms::integers.includes(from) && atoms::inexact.includes(to))
    return true;
  if (atoms::complexes.includes(to) && !atoms::complexes.includes(from))
    return narrow(promotion, loc);
  return (atoms::inexact.includes(from) || atoms::integers.includes(to)) &&
         equate();
}

void Promotions::followLinks() {
  for (std::vector<Type> changed;
       !(changed = unifier.takeChangedAtoms()).empty();)
    for (Type atom : changed) {
      auto found = watchers.find(atom);
      if (found == watchers.end())
        continue;
      for (const Promotion &link : std::exchange(found->second, {}))
        if (!takenLinks.contains({link.from, link.to}))
          watch(link);
    }
}

/// A type has one real type, and a float has one complex. Without this, the
/// links of an instance would be as many as the calls that it leads to.
void Promotions::mergeLinks(size_t first, Location loc) {
  DenseMap<Type, Type> reals, complexes;
  auto merge = [&](DenseMap<Type, Type> &known, Type key, Type type) {
    unifier.unify(known.try_emplace(unifier.resolve(key), type).first->second,
                  type, loc);
  };
  for (const Promotion &link : llvm::drop_begin(openPromotions, first)) {
    bool joinsPrecisions =
        atoms::floats.includes(unifier.getPossible(link.from)) &&
        atoms::complexes.includes(unifier.getPossible(link.to));
    if (link.isRealType || joinsPrecisions)
      merge(reals, link.to, link.from);
    if (joinsPrecisions)
      merge(complexes, link.from, link.to);
  }
}

void Promotions::makeReal(size_t first, Location loc,
                          function_ref<bool(Type)> isChosen) {
  bool isChanged = false;
  for (const Promotion &promotion : llvm::drop_begin(openPromotions, first))
    if (promotion.isRealType && isChosen(promotion.to))
      isChanged |= unifier.restrict(promotion.to, atoms::reals);
  if (isChanged)
    settle(first, loc);
}

void Promotions::close(size_t first, Location loc) {
  settle(first, loc);
  makeReal(first, loc, [](Type) { return true; });
  for (const Promotion &promotion : llvm::drop_begin(openPromotions, first))
    if (isLink(promotion) && !trySettle(promotion, loc)) {
      unifier.applyDefaults(promotion.to);
      followLinks();
    }
  settle(first, loc);
}

void Promotions::settle(size_t first, Location loc) {
  auto isSettled = [&](const Promotion &promotion) {
    return trySettle(promotion, loc);
  };
  for (size_t before = SIZE_MAX; before != openPromotions.size();) {
    before = openPromotions.size();
    mergeLinks(first, loc);
    followLinks();
    openPromotions.erase(std::remove_if(openPromotions.begin() + first,
                                        openPromotions.end(), isSettled),
                         openPromotions.end());
  }
}

void Promotions::adaptLargeIntegers() {
  for (Type large : largeIntegers)
    for (const auto &[from, to, isRealType] : openPromotions)
      if (unifier.resolve(from) == unifier.resolve(large) &&
          atoms::inexact.includes(unifier.getPossible(to)))
        unifier.unify(from, to, draft.source.getLoc());
  if (!largeIntegers.empty())
    settle(0, draft.source.getLoc());
}

std::vector<Promotion> Promotions::takeFrom(size_t first) {
  std::vector<Promotion> taken(openPromotions.begin() + first,
                               openPromotions.end());
  openPromotions.resize(first);
  for (const Promotion &promotion : taken)
    if (isLink(promotion))
      takenLinks.insert({promotion.from, promotion.to});
  return taken;
}

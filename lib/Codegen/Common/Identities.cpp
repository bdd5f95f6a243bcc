//===- Identities.cpp - Identities for reductions and scans ---------------===//

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/IR/Matchers.h"
#include "remora/Codegen/Common/IndexAnalysis.h"
#include "remora/Codegen/Common/Passes.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_FINDIDENTITIESPASS
#include "remora/Codegen/Common/Passes.h.inc"

/// Whether a comparison is false whenever its first operand is `known`.
static bool isAlwaysFalse(Operation *compare, Value known) {
  if (APFloat number(0.0); matchPattern(known, m_ConstantFloat(&number))) {
    using enum arith::CmpFPredicate;
    auto predicate = cast<arith::CmpFOp>(compare).getPredicate();
    if (compare->getOperand(0) == compare->getOperand(1))
      return !arith::applyCmpPredicate(predicate, number, number);
    return number.isInfinity() &&
           predicate == (number.isNegative() ? OGT : OLT);
  }
  using enum arith::CmpIPredicate;
  APInt number;
  if (!matchPattern(known, m_ConstantInt(&number)))
    return false;
  auto predicate = cast<arith::CmpIOp>(compare).getPredicate();
  return (predicate == sgt && number.isMinSignedValue()) ||
         (predicate == slt && number.isMaxSignedValue()) ||
         (predicate == ugt && number.isMinValue()) ||
         (predicate == ult && number.isMaxValue());
}

namespace {

/// Rewrites the regions of a reduction or a scan so that they have an identity.
class Monoid {
public:
  explicit Monoid(CombiningOp op)
      : builder(op), item(op.getItem()), combine(op.getCombine()),
        count(getYielded(combine).size()) {}

  /// Whether each part is combined with itself alone, by such an op.
  bool findKnownIdentities() {
    SmallVector<TypedAttr> found;
    for (unsigned part = 0; part < count; ++part) {
      Operation *op = findKnownOperator(combine, part);
      if (!op)
        return false;
      found.push_back(findIdentity(op));
    }
    for (TypedAttr identity : found)
      identities.push_back(arith::ConstantOp::create(builder, identity));
    return true;
  }

  /// For an operator that chooses one whole operand. An item's index then shows
  /// where it stands, and -1 that it is no item. Gives the part that holds it.
  std::optional<unsigned> addPosition(ValueRange inits) {
    auto first = getYielded(combine)[0].getDefiningOp<arith::SelectOp>();
    if (!first || !isPureOperator())
      return std::nullopt;
    bool keepsLeft = first.getTrueValue() == combine.getArgument(0);
    for (auto [part, result] : llvm::enumerate(getYielded(combine))) {
      auto choice = result.getDefiningOp<arith::SelectOp>();
      if (!choice ||
          !llvm::equal(
              choice->getOperands(),
              Values{first.getCondition(),
                     combine.getArgument(part + (keepsLeft ? 0 : count)),
                     combine.getArgument(part + (keepsLeft ? count : 0))}))
        return std::nullopt;
    }

    IndexAnalysis analysis;
    unsigned position =
        llvm::find_if(getYielded(item),
                      [&](Value part) {
                        return part.getType().isInteger(64) &&
                               (analysis.get(part) -
                                analysis.get(item.getArgument(0)))
                                       .getConstant()
                                       .value_or(-1) >= 0;
                      }) -
        getYielded(item).begin();
    // A start that never displaces an item can be repeated for each share.
    if (position < count && !keepsLeft &&
        getConstantIntValue(inits[position]) == 0 &&
        llvm::all_of(
            inits,
            [](Value part) { return matchPattern(part, m_Constant()); }) &&
        isFalseWithRight(first.getCondition(), inits)) {
      identities = inits;
      return position;
    }
    fillIdentities();
    if (position == count)
      addPart(item.getArgument(0));
    identities.resize(std::max<size_t>(count, position + 1));
    identities[position] = builder.constant(-1);

    LoopBuilder inside(combine.front().getTerminator());
    ValueRange left = getOperand(0), right = getOperand(1);
    Value zero = inside.constant(0),
          keep = keepsLeft ? first.getCondition()
                           : inside.negate(first.getCondition());
    keep = arith::OrIOp::create(
        inside, inside.less(right[position], zero),
        inside.both(inside.negate(inside.less(left[position], zero)), keep));
    Values chosen;
    for (auto [a, b] : llvm::zip(left, right))
      chosen.push_back(inside.select(keep, a, b));
    combine.front().getTerminator()->setOperands(chosen);
    return position;
  }

  /// Adds a last part that tells whether an operand holds any item.
  void addFlag() {
    bool maySpeculate = isPureOperator();
    fillIdentities();
    identities.push_back(builder.constant(builder.getI1Type(), 0));
    addPart(builder.constant(builder.getI1Type(), 1));
    Region original;
    original.takeBody(combine);
    SmallVector<Type> types(original.getArgumentTypes());
    builder.fill(combine, types, [&](ValueRange) {
      ValueRange left = getOperand(0), right = getOperand(1);
      auto choose = [&](Value condition, ValueRange a, ValueRange b) {
        Values chosen;
        for (auto [x, y] : llvm::zip(a, b))
          chosen.push_back(builder.select(condition, x, y));
        return chosen;
      };
      auto applyOriginal = [&] {
        return builder.combine(original, left, right);
      };
      Values either = choose(left.back(), left.drop_back(), right.drop_back());
      Value hasBoth = builder.both(left.back(), right.back());
      return concatenate(
          maySpeculate
              ? choose(hasBoth, applyOriginal(), either)
              : builder.ifElse(hasBoth, applyOriginal, [&] { return either; }),
          Value(arith::OrIOp::create(builder, left.back(), right.back())));
    });
  }

  Values identities;

private:
  bool isPureOperator() const {
    return llvm::all_of(combine.getOps(), [](Operation &op) {
      return isPure(&op) && !op.getNumRegions();
    });
  }

  /// Whether `condition` is false for any left operand, given the right one.
  bool isFalseWithRight(Value condition, ValueRange right) const {
    Operation *op = condition.getDefiningOp();
    auto isFalse = [&](Value part) { return isFalseWithRight(part, right); };
    if (isa_and_present<arith::OrIOp>(op))
      return llvm::all_of(op->getOperands(), isFalse);
    if (isa_and_present<arith::AndIOp>(op))
      return llvm::any_of(op->getOperands(), isFalse);
    if (!isa_and_present<arith::CmpFOp, arith::CmpIOp>(op))
      return false;
    for (auto [argument, known] : llvm::zip(getOperand(1), right))
      if (argument == op->getOperand(0))
        return isAlwaysFalse(op, known);
    return false;
  }

  ValueRange getOperand(unsigned side) const {
    size_t size = combine.getNumArguments() / 2;
    return combine.getArguments().slice(side * size, size);
  }

  void fillIdentities() {
    for (Type type : getYielded(combine).getTypes())
      identities.push_back(builder.placeholder(type));
  }

  void addPart(Value value) {
    item.front().getTerminator()->insertOperands(count, value);
    combine.addArgument(value.getType(), value.getLoc());
    combine.insertArgument(count, value.getType(), value.getLoc());
  }

  LoopBuilder builder;
  Region &item, &combine;
  size_t count;
};

void giveIdentity(ReduceOp reduce) {
  Region original;
  IRMapping mapping;
  reduce.getCombine().cloneInto(&original, mapping);
  Monoid monoid(reduce);
  bool isKnown = monoid.findKnownIdentities();
  std::optional<unsigned> position =
      isKnown ? std::nullopt : monoid.addPosition(reduce.getInits());
  if (!isKnown && !position)
    monoid.addFlag();

  LoopBuilder builder(reduce);
  auto items = ReduceOp::create(
      builder, TypeRange(ValueRange(monoid.identities)),
      concatenate({reduce.getLower(), reduce.getUpper()}, monoid.identities));
  items.getItem().takeBody(reduce.getItem());
  items.getCombine().takeBody(reduce.getCombine());
  items.setCommutative(isKnown);
  items.setPosition(position);
  auto addInits = [&] {
    return builder.combine(
        original, reduce.getInits(),
        items.getResults().take_front(reduce.getNumResults()));
  };
  reduce.replaceAllUsesWith(
      isKnown ? addInits()
              : builder.ifElse(
                    builder.less(reduce.getLower(), reduce.getUpper()),
                    addInits, [&] { return Values(reduce.getInits()); }));
  reduce.erase();
}

struct FindIdentities : impl::FindIdentitiesPassBase<FindIdentities> {
  void runOnOperation() override {
    getOperation().walk([](Operation *op) {
      if (auto reduce = dyn_cast<ReduceOp>(op))
        return giveIdentity(reduce);
      auto scan = dyn_cast<ScanOp>(op);
      if (!scan || !scan.getIdentities().empty())
        return;
      Monoid monoid(scan);
      if (!monoid.findKnownIdentities())
        monoid.addFlag();
      scan.getIdentitiesMutable().assign(monoid.identities);
    });
  }
};

} // namespace

} // namespace remora::nest

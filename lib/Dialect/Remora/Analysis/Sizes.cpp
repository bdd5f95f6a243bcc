//===- Sizes.cpp - Sizes from values --------------------------------------===//
//
// An Int becomes a dimension as a box's index does: `%size` hides it, and an
// unbox names it. So the later stages need no rule of their own.
//
//===----------------------------------------------------------------------===//

#include "Sizes.h"
#include "Data.h"
#include "Expressions.h"
#include "Hints.h"
#include "Integers.h"
#include "Polymorphism.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Index/Ordinal.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

//===----------------------------------------------------------------------===//
// Values that are dimensions
//===----------------------------------------------------------------------===//

namespace {
/// Finds the dimension that a scalar Int of the draft is, if it is one.
class DimensionFinder {
public:
  explicit DimensionFinder(ElaborationState &state) : state(state) {}

  std::optional<Dim> find(Value value) {
    if (auto named = state.sizes.find(value); named != state.sizes.end())
      return named->second;
    if (auto found = known.find(value); found != known.end())
      return found->second;
    std::optional<Dim> dim = findInOp(value.getDefiningOp());
    if (dim && dim->isTooLarge())
      dim.reset();
    return known[value] = dim;
  }

private:
  std::optional<Dim> findInOp(Operation *op);
  std::optional<Dim> findInCall(ApplyOp op);
  std::optional<Dim> findInArithmetic(PrimitiveId id, ValueRange operands);

  ElaborationState &state;
  DenseMap<Value, std::optional<Dim>> known;
};
} // namespace

std::optional<Dim> DimensionFinder::findInOp(Operation *op) {
  if (!op || !isa<ArrayType>(op->getResult(0).getType()) ||
      !state.unifier.typeOf(op->getResult(0)).isScalar())
    return std::nullopt;
  if (auto literal = dyn_cast<LiteralOp>(op))
    return syntax::parseInt(cast<StringAttr>(literal.getNumbers()[0]));
  if (auto constant = dyn_cast<ConstantOp>(op);
      constant && constant.getValue().getElementType().isSignlessInteger(64))
    return constant.getValue().getSplatValue<int64_t>();
  if (auto dim = dyn_cast<DimOp>(op))
    return dim.getDim().getValue();
  if (auto call = dyn_cast<ApplyOp>(op))
    return findInCall(call);
  if (state.draft.promotions.contains(op))
    return find(op->getOperand(0));
  auto use = state.draft.uses.find(op);
  if (use == state.draft.uses.end() ||
      use->second.instance->state != Instance::State::Done)
    return std::nullopt;
  return find(getYielded(use->second.instance->holder.getBody()));
}

std::optional<Dim> DimensionFinder::findInCall(ApplyOp op) {
  Operation *callee = op.getFunction().getDefiningOp();
  if (auto primitive = dyn_cast_if_present<PrimitiveOp>(callee))
    return findInArithmetic(primitive.getPrimitive().id, op.getArguments());
  while (isa_and_present<TypeAppOp, IndexAppOp>(callee))
    callee = callee->getOperand(0).getDefiningOp();
  auto use = state.draft.uses.find(callee);
  DefOp source =
      use == state.draft.uses.end() ? nullptr : use->second.instance->source;
  if (!source || !source.getLibrary() || source.getDisplayName() != "length" ||
      op.getArguments().size() != 1)
    return std::nullopt;
  Shape shape = state.unifier.typeOf(op.getArguments()[0]).getShape();
  if (shape.empty() || !shape.takeFront(1).hasKnownRank())
    return std::nullopt;
  return shape.getDim(0);
}

std::optional<Dim> DimensionFinder::findInArithmetic(PrimitiveId id,
                                                     ValueRange operands) {
  using enum PrimitiveId;
  if (!llvm::is_contained({Add, Subtract, Multiply, FloorDivide, Negate}, id))
    return std::nullopt;
  std::optional<Dim> left = find(operands.front()),
                     right = find(operands.back());
  if (!left || !right)
    return std::nullopt;
  if (id == FloorDivide) {
    int64_t divisor = right->asConstant().value_or(0);
    return divisor > 0 ? std::optional(left->floorDivide(divisor))
                       : std::nullopt;
  }
  return id == Add        ? *left + *right
         : id == Subtract ? *left - *right
         : id == Multiply ? *left * *right
                          : 0 - *left;
}

//===----------------------------------------------------------------------===//
// Leaving a scope
//===----------------------------------------------------------------------===//

static bool mentionsAny(const Term &term, ArrayRef<Variable> variables) {
  bool isFound = false;
  forEachFreeVariable(term, [&](Variable variable) {
    isFound |= llvm::is_contained(variables, variable);
  });
  return isFound;
}

static bool isJust(const Letter &letter, Variable variable) {
  const auto *dim = std::get_if<Dim>(&letter);
  return dim && dim->asVariable() == variable;
}

/// The box that hides from `type` each dimension that mentions one of `local`,
/// and the `indices` that it hides.
static QuantifiedType makeHidingBox(ArrayType type, ArrayRef<Variable> local,
                                    std::vector<Term> &indices) {
  SmallVector<Variable> binders;
  auto hide = [&](const Term &index) {
    size_t position = llvm::find(indices, index) - indices.begin();
    if (position == indices.size()) {
      indices.push_back(index);
      binders.push_back(
          Variable::named(getSort(index), "#" + std::to_string(position)));
    }
    return binders[position];
  };
  // A variable may be negative, unless it is a whole dimension. One that is
  // can be hidden itself, and other dimensions keep their relation to it.
  SmallVector<Variable> unbounded(local);
  (void)mapLetters(type, [&](const Letter &letter) {
    llvm::erase_if(unbounded,
                   [&](Variable variable) { return isJust(letter, variable); });
    return letter;
  });
  ArrayType body = mapLetters(type, [&](const Letter &letter) -> Letter {
    const auto *dim = std::get_if<Dim>(&letter);
    if (!mentionsAny(Shape{letter}, local))
      return letter;
    if (!dim)
      return hide(Shape{letter});
    if (!mentionsAny(Shape{letter}, unbounded) &&
        llvm::none_of(
            local, [&](Variable variable) { return isJust(letter, variable); }))
      return letter;
    bool isClosed = true;
    forEachVariable(
        *dim, [&](Variable variable) { isClosed &= !variable.isBound(); });
    return isClosed ? Dim(hide(*dim)) : *dim;
  });
  // What is left is such a relation, or shares a dimension with a variable that
  // the type binds.
  body = substituteType(body, [&](Variable variable) -> std::optional<Term> {
    if (!llvm::is_contained(local, variable))
      return std::nullopt;
    return getTerm(type.getContext(),
                   hide(getTerm(type.getContext(), variable)));
  });
  return quantify(Quantifier::Sigma, binders, body);
}

/// An unbox of the scalar `box`, whose result hides `binders` and `outer`.
static Value unboxAndHide(ElaborationState &state, Value box,
                          ArrayRef<StringRef> names, ArrayRef<Variable> outer,
                          Type hint, Location loc,
                          function_ref<Value(Value, ArrayRef<Term>)> body);

static SmallVector<StringRef> nameIndicesOf(ArrayType box) {
  return llvm::map_to_vector(
      cast<QuantifiedType>(box.getAtom()).getSorts(), [](Sort sort) {
        return StringRef(sort == Sort::Dim ? "$length" : "@shape");
      });
}

/// `value`, in a box if its type mentions one of `local`. A box that does is
/// widened, and not put in another.
static Value hideVariables(ElaborationState &state, Value value,
                           ArrayRef<Variable> local, Type hint, Location loc) {
  Unifier &unifier = state.unifier;
  ArrayType type = unifier.typeOf(value);
  if (!mentionsAny(type, local))
    return value;
  if (type.isScalar() && asQuantified(type.getAtom(), Quantifier::Sigma))
    return unboxAndHide(
        state, value, nameIndicesOf(type), local, hint, loc,
        [&](Value contents, ArrayRef<Term>) { return contents; });

  std::vector<Term> indices;
  QuantifiedType sigma =
      hint ? asQuantified(unifier.resolve(hint), Quantifier::Sigma) : nullptr;
  if (sigma)
    for (Sort sort : sigma.getSorts())
      indices.push_back(unifier.makeUnknown(sort));
  if (!sigma || mentionsAny(Type(sigma), local) ||
      !unifier.unify(instantiate(sigma, indices), type, loc)) {
    indices.clear();
    sigma = makeHidingBox(type, local, indices);
  }
  return BoxOp::create(state.builder, loc, ArrayType::get(sigma), value,
                       getTermsAttr(state.context, indices));
}

static Value unboxAndHide(ElaborationState &state, Value box,
                          ArrayRef<StringRef> names, ArrayRef<Variable> outer,
                          Type hint, Location loc,
                          function_ref<Value(Value, ArrayRef<Term>)> body) {
  Unifier &unifier = state.unifier;
  DraftBuilder &builder = state.builder;
  auto sigma = cast<QuantifiedType>(unifier.typeOf(box).getAtom());
  Time before = unifier.tick();
  SmallVector<Variable> local;
  std::vector<Term> hidden;
  for (StringRef name : names)
    hidden.push_back(getTerm(state.context,
                             local.emplace_back(unifier.makeUniversal(name))));
  auto unbox = UnboxOp::create(builder, loc, builder.getPlaceholder(), box,
                               getBindsAttr(state.context, local));
  llvm::append_range(local, outer);
  Value result = builder.fillRegion(
      unbox.getBody(), instantiate(sigma, hidden), [&](Block &block) -> Value {
        Value value = body(block.getArgument(0), hidden);
        if (!value || !state.rows.close(before))
          return nullptr;
        return hideVariables(state, value, local, hint, loc);
      });
  if (!result)
    return nullptr;
  unifier.age(unifier.typeOf(result), before);
  unbox.getResult().setType(unifier.typeOf(result));
  return unbox;
}

Value inference::withContents(ElaborationState &state, Value box, Type hint,
                              Location loc, function_ref<Value(Value)> body) {
  return unboxAndHide(
      state, box, nameIndicesOf(state.unifier.typeOf(box)), {}, hint, loc,
      [&](Value contents, ArrayRef<Term>) { return body(contents); });
}

Value inference::withSize(ElaborationState &state, Value integer,
                          StringRef name, Type hint, Location loc,
                          function_ref<Value(const Dim &)> body) {
  Value box = IntBuilder(state, loc).call(PrimitiveId::Size, {}, integer);
  std::string signedName = (signedSigil + name).str();
  return unboxAndHide(state, box, {signedName}, {}, hint, loc,
                      [&](Value, ArrayRef<Term> hidden) {
                        return body(std::get<Dim>(hidden[0]));
                      });
}

Value inference::elaborateHide(ElaborationState &state, HideOp op, Scope &scope,
                               Type hint) {
  Value value = forceOperand(state, op.getValue(), scope, hint);
  Value parameter = state.scopes.lookUp(op.getParameter(), scope).value;
  if (!value || !parameter)
    return value;
  SmallVector<Variable> local;
  for (Block *block = state.builder.getInsertionBlock();
       block && block != parameter.getParentBlock();
       block = block->getParentOp()->getBlock())
    if (auto unbox = dyn_cast<UnboxOp>(block->getParentOp()))
      llvm::append_range(local, getBinders(unbox.getBindsAttr()));
  return hideVariables(state, value, local, hint, op.getLoc());
}

//===----------------------------------------------------------------------===//
// Entering one
//===----------------------------------------------------------------------===//

/// The shape that `extents` lists, if `shape-of` gave them.
static std::optional<Shape> findShape(Value extents) {
  auto call = extents.getDefiningOp<ApplyOp>();
  auto callee =
      call ? call.getFunction().getDefiningOp<PrimitiveOp>() : nullptr;
  if (!callee || callee.getPrimitive().id != PrimitiveId::ShapeOf)
    return std::nullopt;
  return std::get<Shape>(getTerms(callee.getTerms())[1]);
}

/// The value of `op`, which must be a scalar Int.
static Value forceSize(ElaborationState &state, LetSizeOp op, Scope &scope,
                       StringRef name) {
  Unifier &unifier = state.unifier;
  Location loc = op.getLoc();
  ArrayType wanted = IntBuilder(state, loc).getType();
  auto report = [&](ArrayType actual) {
    bool isVector = unifier.resolve(actual.getShape()).size() == 1;
    state.reporter.error(
        loc,
        "a size must be a scalar Int, but " + name + " has type " +
            unifier.show(actual),
        {isVector ? "for a shape that is computed, use (iota v) or (reshape v "
                    "xs), which give boxes; to lift over sizes, put this in a "
                    "function of a scalar"
                  : suggestForAtoms(state.draft, actual.getAtom(),
                                    wanted.getAtom())});
  };
  return check(state, state.scopes.lookUp(op.getValue(), scope), wanted, loc,
               report);
}

Entity inference::elaborateLetSize(ElaborationState &state, LetSizeOp op,
                                   Scope &scope, Type hint) {
  Location loc = op.getLoc();
  Variable binder = getBinders(op.getBinds())[0];
  StringRef name = getSourceName(binder.getName())
                       .drop_front(binder.isSigned() ? signedSigil.size() : 1);
  auto elaborateAt = [&](const Term &index) {
    Scope &inner = state.scopes.open(&scope);
    inner.variables.emplace_back(binder, index);
    Entity result = elaborateBlock(state, op.getBody().front(), inner);
    if (result.is(Pending::Lambda))
      result.pending->isShared = true;
    return result.is(Pending::Postponed) ? force(state, result, hint, loc)
                                         : result;
  };

  if (binder.getSort() == Sort::Shape) {
    Value extents = forceOperand(state, op.getValue(), scope);
    if (!extents)
      return nullptr;
    if (std::optional<Shape> shape = findShape(extents))
      return elaborateAt(*shape);
    return state.reporter.error(loc, "only (shape-of x) may stand for a shape");
  }

  Value integer = forceSize(state, op, scope, name);
  if (!integer)
    return nullptr;
  if (std::optional<Dim> dim = DimensionFinder(state).find(integer))
    return elaborateAt(*dim);
  Value inside;
  Value result = withSize(state, integer, name, hint, loc, [&](const Dim &dim) {
    state.sizes[integer] = dim;
    inside = force(state, elaborateAt(dim), hint, loc);
    state.sizes.erase(integer);
    return inside;
  });
  bool isBoxed =
      result && state.unifier.typeOf(result) != state.unifier.typeOf(inside);
  return isBoxed && op->hasAttr("remora.may_escape") &&
                 !asQuantified(state.unifier.typeOf(inside).getAtom(),
                               Quantifier::Sigma)
             ? markAsUnboxed(state.builder, result)
             : result;
}

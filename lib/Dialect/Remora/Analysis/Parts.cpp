//===- Parts.cpp - Taking and replacing parts -----------------------------===//

#include "Parts.h"
#include "Applications.h"
#include "Expressions.h"
#include "Hints.h"
#include "Integers.h"
#include "Messages.h"
#include "Polymorphism.h"
#include "remora/Index/Ordinal.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

namespace {
/// An array, and which part of it `at` or `set` means.
class Selection {
public:
  Selection(ElaborationState &state, StringRef form, Location loc)
      : state(state), form(form), loc(loc), ints(state, loc) {}

  template <typename PartOp>
  bool read(PartOp op, Scope &scope) {
    steps = op.getSteps();
    return readArray(forceOperand(state, op.getArray(), scope)) &&
           readPositions(op.getPositions(), scope) &&
           readBounds(op.getBounds(), scope);
  }
  bool requireLength(int64_t length);
  bool requireScalarPositions();

  ArrayType getPartType() const {
    return ArrayType::get(state.unifier.typeOf(array).getAtom(),
                          lengths + rest);
  }
  /// The part, for each position of the positions' frame.
  Value take();
  Value replace(Value part);

private:
  struct Slice {
    Dim low, high;
    /// Whether the start and the length show all that can be wrong.
    bool isCheckedByLength;
  };

  bool readArray(Value value);
  bool readPositions(ValueRange sources, Scope &scope);
  bool readBounds(ArrayAttr bounds, Scope &scope);
  bool cutInfiniteAxis(const Dim &end);
  Value findStart(Value position, const Dim &length);
  void checkSlice(const Slice &slice, const Dim &length);
  Value apply(PrimitiveId id, ValueRange scalars, Value part);

  ElaborationState &state;
  StringRef form;
  Location loc;
  IntBuilder ints;

  Value array;
  ArrayRef<int64_t> steps;
  /// The axes that have a step, those that follow, and the lengths of `slices`.
  Shape axes, rest, lengths;
  SmallVector<Value> positions;
  SmallVector<Slice> slices;
};
} // namespace

bool Selection::readArray(Value value) {
  Unifier &unifier = state.unifier;
  array = value;
  if (!array || !state.rows.settleRank(unifier.typeOf(array).getShape(),
                                       /*isFrame=*/false))
    return false;
  ArrayType type = unifier.typeOf(array);
  axes = unifier.makeDims(steps.size());
  rest = unifier.makeShape();
  if (unifier.equate(type.getShape(), axes + rest, loc)) {
    axes = unifier.resolve(axes);
    rest = unifier.resolve(rest);
    return true;
  }
  std::string unknown = explainUnknownRank(type.getShape());
  state.reporter.error(
      loc,
      form + " needs at least " + Twine(steps.size()) +
          (steps.size() == 1 ? " axis" : " axes") +
          " here, but the array has type " + unifier.show(type) +
          (unknown.empty() ? "" : ", and " + unknown),
      {unknown.empty() ? suggestUnboxing(type.getAtom())
                       : suggestKnownRank(state.draft, type.getShape(),
                                          /*isWhole=*/true)},
      Reporter::Topic::Shapes);
  return false;
}

bool Selection::readPositions(ValueRange sources, Scope &scope) {
  Type atom = ints.getType().getAtom();
  auto report = [&](ArrayType actual) {
    state.reporter.error(
        loc,
        "an index of " + form +
            " must be an integer, _ or (: LO HI), but one has type " +
            state.unifier.show(actual),
        {state.unifier.resolve(actual.getAtom()).isInteger(1)
             ? "to choose by a mask, use (filter mask xs) or (select mask a b)"
             : suggestForAtoms(state.draft, actual.getAtom(), atom)});
  };
  for (Value source : sources) {
    Value position = forceOperand(state, source, scope, atom);
    if (!position)
      return false;
    Type given = state.unifier.typeOf(position).getAtom();
    if (std::optional<Atom> base = asBaseAtom(given);
        base && isInteger(*base) && given != atom)
      position = ints.call(getConversion(Atom::Int).id, Term(given), position);
    if (!positions.emplace_back(coerce(state, position, atom, loc, report)))
      return false;
  }
  return true;
}

bool Selection::readBounds(ArrayAttr bounds, Scope &scope) {
  const auto *next = bounds.begin();
  for (auto [axis, step] : llvm::enumerate(steps)) {
    if (step <= 0)
      continue;
    auto readBound = [&] {
      Term bound =
          substituteTerm(scope.translate(cast<DimAttr>(*next++).getValue()),
                         [&](Variable variable) -> std::optional<Term> {
                           return isHole(variable)
                                      ? std::optional(axes.getDim(axis))
                                      : std::nullopt;
                         });
      return std::get<Dim>(state.unifier.resolve(bound));
    };
    Dim low = readBound(), high = readBound();
    if (axis == 0 && !isInfinite(high) && !cutInfiniteAxis(high))
      return false;
    Dim length = (high - low + (step - 1)).floorDivide(step);
    // The slice is then an error, but only if it is reached.
    bool isBackwards = length.asConstant().value_or(0) < 0;
    lengths.append(isBackwards ? Dim(0) : length);
    slices.push_back({low, high, step == 1 && !isBackwards});
  }
  return true;
}

/// A finite slice of an infinite axis is one of the items up to its end.
bool Selection::cutInfiniteAxis(const Dim &end) {
  if (!isInfinite(axes.getDim(0)) || form != "at")
    return true;
  Pending *take = state.pendings.makeBuiltin(PrimitiveId::Take, loc,
                                             state.scopes.open(nullptr));
  take->indices = {end};
  Call call{loc, form, {array}};
  return readArray(inference::apply(state, take, call));
}

bool Selection::requireLength(int64_t length) {
  Unifier &unifier = state.unifier;
  if (unifier.equate(axes.takeFront(1), {Dim(length)}, loc))
    return true;
  state.reporter.error(
      loc,
      "this pattern has " + Twine(length) + (length == 1 ? " item" : " items") +
          ", but the array has shape " + unifier.show(axes + rest),
      {axes.getDim(0).asConstant()
           ? ""
           : "to check the length at run time, write (xs :> TYPE)"},
      Reporter::Topic::Shapes);
  return false;
}

bool Selection::requireScalarPositions() {
  for (Value position : positions) {
    Shape shape = state.unifier.typeOf(position).getShape();
    if (state.unifier.equate(shape, {}, loc))
      continue;
    state.reporter.error(
        loc,
        "an index of set must be a scalar, but one has shape " +
            state.unifier.show(shape),
        {"to replace several items, use (scatter f destination positions "
         "values)"},
        Reporter::Topic::Shapes);
    return false;
  }
  return true;
}

/// A position that is before the start even so stays as written, for the error.
Value Selection::findStart(Value position, const Dim &length) {
  using enum PrimitiveId;
  Value zero = ints.get(0);
  Value counted = ints.apply(Add, {position, ints.get(length)});
  Value isFromEnd = ints.conjoin({ints.apply(Less, {position, zero}),
                                  ints.apply(GreaterEqual, {counted, zero})});
  return ints.apply(Select, {isFromEnd, counted, position});
}

void Selection::checkSlice(const Slice &slice, const Dim &length) {
  SmallVector<Value> rising = {ints.get(0), ints.get(slice.low),
                               ints.get(slice.high), ints.get(length)};
  SmallVector<Value> conditions;
  for (auto [less, more] : llvm::zip(rising, llvm::drop_begin(rising)))
    conditions.push_back(ints.apply(PrimitiveId::LessEqual, {less, more}));
  ints.require(ints.conjoin(conditions), sliceOutOfRangeMessage,
               ArrayRef(rising).drop_front(), rising[0]);
}

Value Selection::apply(PrimitiveId id, ValueRange scalars, Value part) {
  SmallVector<Value> starts;
  Shape strides;
  const Slice *slice = slices.begin();
  auto position = scalars.begin();
  for (auto [axis, step] : llvm::enumerate(steps)) {
    strides.append(Dim(std::max<int64_t>(step, 0)));
    if (step == AtOp::position) {
      starts.push_back(*position++);
    } else if (step == AtOp::positionFromEnd) {
      starts.push_back(findStart(*position++, axes.getDim(axis)));
    } else {
      if (!slice->isCheckedByLength)
        checkSlice(*slice, axes.getDim(axis));
      starts.push_back(ints.get(slice++->low));
    }
  }
  SmallVector<Value> arguments = {array, ints.makeVector(starts)};
  if (part)
    arguments.push_back(part);
  return ints.call(id, {getPartType().getAtom(), strides, lengths, axes, rest},
                   arguments);
}

Value Selection::take() {
  Unifier &unifier = state.unifier;
  if (isInfinite(axes + rest) && steps == ArrayRef{AtOp::position}) {
    Call call{loc, form, {array, positions[0]}};
    return inference::apply(
        state,
        state.pendings.makeBuiltin(PrimitiveId::Index, loc,
                                   state.scopes.open(nullptr)),
        call);
  }
  if (isInfinite(axes + rest))
    return state.reporter.error(
        loc,
        "at cannot take this part of an array of shape " +
            unifier.show(axes + rest),
        {"take a finite piece first, as in (take 10 xs)"});
  if (llvm::all_of(positions, [&](Value position) {
        return unifier.typeOf(position).isScalar();
      }))
    return apply(PrimitiveId::Part, positions, nullptr);
  Value function = state.builder.buildFunction(
      SmallVector<ArrayType>(positions.size(), ints.getType()), loc,
      [&](ValueRange scalars) {
        return apply(PrimitiveId::Part, scalars, nullptr);
      });
  Call call{loc, "the indices of at", llvm::to_vector_of<Entity, 3>(positions)};
  return inference::apply(state, function, call);
}

Value Selection::replace(Value part) {
  if (isInfinite(axes + rest))
    return state.reporter.error(loc, "set cannot change an array of shape " +
                                         state.unifier.show(axes + rest));
  return apply(PrimitiveId::Update, positions, part);
}

Value inference::elaborateAt(ElaborationState &state, AtOp op, Scope &scope) {
  Selection selection(state, op.getLength() ? "this pattern" : "at",
                      op.getLoc());
  if (!selection.read(op, scope) ||
      (op.getLength() && !selection.requireLength(int64_t(*op.getLength()))))
    return nullptr;
  return selection.take();
}

/// `value`, whose shape is a prefix of that of `part`, with the axes it lacks.
static Value spreadOver(ElaborationState &state, Value value, ArrayType part,
                        Location loc) {
  Unifier &unifier = state.unifier;
  if (!state.rows.settleRank(unifier.typeOf(value).getShape(),
                             /*isFrame=*/false))
    return nullptr;
  Shape shape = unifier.typeOf(value).getShape(),
        whole = unifier.resolve(part.getShape());
  Shape lacking = hasOpenRank(shape) ? Shape() : unifier.makeShape();
  if (!unifier.equate(shape + lacking, whole, loc))
    return state.reporter.error(
        loc,
        "the value of set has shape " + unifier.show(shape) +
            ", but the part has shape " + unifier.show(whole),
        {explainConflict(state.draft),
         "the value has the part's shape, or a prefix of it; (e :> TYPE) "
         "checks at run time the sizes that cannot be proved"},
        Reporter::Topic::Shapes);
  if (unifier.resolve(lacking).empty())
    return value;
  return IntBuilder(state, loc)
      .call(PrimitiveId::Fill, {part.getAtom(), lacking, Shape()}, value);
}

Value inference::elaborateSet(ElaborationState &state, SetOp op, Scope &scope) {
  Location loc = op.getLoc();
  Selection selection(state, "set", loc);
  if (!selection.read(op, scope) || !selection.requireScalarPositions())
    return nullptr;
  ArrayType part = selection.getPartType();
  Value value = forceOperand(state, op.getValue(), scope, part.getAtom());
  if (value)
    value = coerce(state, value, part.getAtom(), loc, [&](ArrayType actual) {
      reportMismatch(state.draft, loc, "the value of set", actual,
                     "the part has type", part);
    });
  if (value)
    value = spreadOver(state, value, part, loc);
  return value ? selection.replace(value) : nullptr;
}

/// The scalar `record` with `values` as the fields at `positions`.
static Value replaceFields(ElaborationState &state, Value record,
                           ArrayRef<unsigned> positions, ValueRange values,
                           Location loc) {
  auto type = cast<RecordType>(state.unifier.typeOf(record).getAtom());
  SmallVector<Value> fields(type.getNames().size());
  for (auto [position, value] : llvm::zip(positions, values))
    fields[position] = value;
  for (auto [field, name, old] :
       llvm::zip(fields, type.getNames(), type.getFields()))
    if (!field)
      field = FieldOp::create(state.builder, loc, old, record, name);
  auto replaced = RecordType::get(state.context, type.getNames(),
                                  llvm::map_to_vector(fields, getArrayType));
  return RecordOp::create(state.builder, loc, ArrayType::get(replaced), fields,
                          state.builder.getArrayAttr(
                              llvm::to_vector_of<Attribute>(type.getNames())));
}

Value inference::elaborateWith(ElaborationState &state, WithOp op,
                               Scope &scope) {
  Unifier &unifier = state.unifier;
  Location loc = op.getLoc();
  Value records = forceOperand(state, op.getRecord(), scope);
  if (!records)
    return nullptr;
  ArrayType type = unifier.typeOf(records);
  auto record = dyn_cast<RecordType>(type.getAtom());
  if (!record)
    return state.reporter.error(
        loc, "with needs a record, but this has type " + unifier.show(type),
        {suggestUnboxing(type.getAtom())});

  SmallVector<unsigned> positions;
  SmallVector<Value> values;
  SmallVector<ArrayType> cells = {ArrayType::get(record)};
  for (auto [name, source] :
       llvm::zip(op.getNames().getAsValueRange<StringAttr>(), op.getValues())) {
    std::optional<unsigned> position = record.findField(name);
    if (!position)
      return state.reporter.error(loc, "the record " + unifier.show(record) +
                                           " has no field " + name +
                                           suggestField(name, record));
    positions.push_back(*position);
    ArrayType old = record.getFields()[*position];
    Value value = forceOperand(state, source, scope, old.getAtom());
    if (!values.emplace_back(value))
      return nullptr;
    // A literal takes the type of the field that it replaces, if it can.
    Type atom = unifier.typeOf(value).getAtom();
    if (AtomBounds *bounds = unifier.getBounds(atom);
        bounds && bounds->isLiteral)
      unifier.unify(atom, old.getAtom(), loc);
    const Shape &shape = old.getShape();
    cells.push_back(ArrayType::get(
        atom, shape.hasKnownRank() ? unifier.makeDims(shape.size()) : shape));
  }
  if (type.isScalar())
    return replaceFields(state, records, positions, values, loc);
  Value function =
      state.builder.buildFunction(cells, loc, [&](ValueRange scalars) {
        return replaceFields(state, scalars[0], positions, scalars.drop_front(),
                             loc);
      });
  Call call{loc, "with", {records}};
  llvm::append_range(call.arguments, values);
  return apply(state, function, call);
}

//===- Data.cpp - Literals, frames, records and boxes ---------------------===//

#include "Data.h"
#include "Expressions.h"
#include "HiddenShapes.h"
#include "Hints.h"
#include "Messages.h"
#include "Polymorphism.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Runtime/Effects.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value inference::elaborateLiteral(ElaborationState &state, LiteralOp op) {
  bool areIntegers = llvm::all_of(
      op.getNumbers().getAsValueRange<StringAttr>(), [](StringRef number) {
        return llvm::all_of(number.ltrim("+-"), llvm::isDigit);
      });
  auto fitsInInt = [](StringRef number) {
    int64_t value = 0;
    return !number.ltrim('+').getAsInteger(10, value);
  };
  bool hasComplex =
      llvm::any_of(op.getNumbers().getAsValueRange<StringAttr>(),
                   [](StringRef number) { return number.ends_with("i"); });
  AtomSet fractions = hasComplex ? atoms::complexes : atoms::inexact;
  Type atom = state.unifier.makeAtom(
      {.allowed = areIntegers ? atoms::numbers : fractions,
       .isLiteral = true,
       .isLarge = areIntegers &&
                  !llvm::all_of(op.getNumbers().getAsValueRange<StringAttr>(),
                                fitsInInt)});
  return LiteralOp::create(
      state.builder, op.getLoc(),
      ArrayType::get(atom, Shape::ofExtents(op.getShape())), op.getNumbers(),
      op.getShapeAttr());
}

Value inference::elaborateFrame(ElaborationState &state, FrameOp op,
                                Scope &scope, Type hint) {
  Unifier &unifier = state.unifier;
  Location loc = op.getLoc();
  Shape frame = Shape::ofExtents(op.getShape());
  if (op.getCells().empty()) {
    auto written = dyn_cast<ArrayType>(op.getType());
    return FrameOp::create(state.builder, loc,
                           written ? scope.translate(written)
                                   : ArrayType::get(unifier.makeAtom(), frame),
                           ValueRange(), op.getShapeAttr());
  }

  // The cell with the most definite type leads, and the others are checked
  // against it.
  auto cells = llvm::map_to_vector(op.getCells(), [&](Value cell) {
    return state.scopes.lookUp(cell, scope);
  });
  enum class Vagueness { Typed, Postponed, Adaptable, Polymorphic };
  auto getVagueness = [&](Entity cell) {
    if (cell.value)
      return isPolymorphic(unifier.typeOf(cell.value).getAtom())
                 ? Vagueness::Polymorphic
                 : Vagueness::Typed;
    return cell.is(Pending::Postponed) ? Vagueness::Postponed
                                       : Vagueness::Adaptable;
  };
  bool areAllTyped =
      llvm::all_of(cells, [](Entity cell) { return cell.value; });
  size_t leader = llvm::min_element(cells,
                                    [&](Entity a, Entity b) {
                                      return getVagueness(a) < getVagueness(b);
                                    }) -
                  cells.begin();
  SmallVector<Value> values(cells.size());
  values[leader] = force(state, cells[leader], hint, loc);
  if (!values[leader])
    return nullptr;
  if (areAllTyped && isa_and_present<FnType>(hint))
    values[leader] = state.builder.instantiateFully(values[leader], loc);
  ArrayType cell = unifier.typeOf(values[leader]);
  for (size_t i = 0; i < cells.size(); ++i) {
    if (i == leader)
      continue;
    values[i] = check(state, cells[i], cell, loc, [&](ArrayType actual) {
      reportMismatch(state.draft, loc,
                     "item " + Twine(i + 1) + " of this array", actual,
                     "item " + Twine(leader + 1) + " has", cell);
    });
    if (!values[i])
      return nullptr;
  }
  return FrameOp::create(state.builder, loc, cell.inFrame(frame), values,
                         op.getShapeAttr());
}

static bool areSameNames(ArrayRef<StringAttr> left,
                         ArrayRef<StringAttr> right) {
  return std::is_permutation(left.begin(), left.end(), right.begin(),
                             right.end());
}

bool inference::differInFieldOrder(Type left, Type right) {
  auto a = dyn_cast<RecordType>(left), b = dyn_cast<RecordType>(right);
  if (!a || !b || !areSameNames(a.getNames(), b.getNames()))
    return false;
  return a.getNames() != b.getNames() ||
         !llvm::equal(a.getFields(), b.getFields(),
                      [](ArrayType x, ArrayType y) {
                        return !differInFieldOrder(x.getAtom(), y.getAtom());
                      });
}

Value inference::rebuildRecord(
    ElaborationState &state, Value record, RecordType wanted, Location loc,
    llvm::function_ref<Value(Value, ArrayType)> convert) {
  auto actual = cast<RecordType>(state.unifier.typeOf(record).getAtom());
  SmallVector<Value> fields;
  SmallVector<Attribute> names;
  for (auto [name, type] : llvm::zip(wanted.getNames(), wanted.getFields())) {
    Value field = FieldOp::create(state.builder, loc,
                                  actual.getFields()[*actual.findField(name)],
                                  record, name);
    if (!fields.emplace_back(convert(field, type)))
      return nullptr;
    names.push_back(name);
  }
  return RecordOp::create(state.builder, loc, ArrayType::get(wanted), fields,
                          state.builder.getArrayAttr(names));
}

Value inference::elaborateRecord(ElaborationState &state, RecordOp op,
                                 Scope &scope, Type hint) {
  auto names = llvm::to_vector(op.getNames().getAsRange<StringAttr>());
  auto expected = dyn_cast_if_present<RecordType>(hint);
  if (expected && !areSameNames(names, expected.getNames()))
    expected = nullptr;

  // The fields are evaluated as written, and stored in the expected order.
  SmallVector<Value> fields(names.size());
  for (auto [written, field] : llvm::enumerate(op.getFields())) {
    unsigned position =
        expected ? *expected.findField(names[written]) : written;
    Type atom = expected ? expected.getFields()[position].getAtom() : nullptr;
    Value value = forceOperand(state, field, scope, atom);
    if (value && isa_and_present<FnType>(atom))
      value = state.builder.instantiateFully(value, op.getLoc());
    if (!(fields[position] = value))
      return nullptr;
  }
  ArrayRef<StringAttr> order = expected ? expected.getNames() : names;
  auto type = RecordType::get(state.context, order,
                              llvm::map_to_vector(fields, getArrayType));
  return RecordOp::create(state.builder, op.getLoc(), ArrayType::get(type),
                          fields,
                          state.builder.getArrayAttr(SmallVector<Attribute>(
                              order.begin(), order.end())));
}

Value inference::elaborateField(ElaborationState &state, FieldOp op,
                                Scope &scope) {
  Unifier &unifier = state.unifier;
  Value records = forceOperand(state, op.getRecord(), scope);
  if (!records)
    return nullptr;
  ArrayType type = unifier.typeOf(records);
  auto record = dyn_cast<RecordType>(type.getAtom());
  if (unifier.getPossible(type.getAtom()) == atoms::anything)
    return state.reporter.error(
        op.getLoc(), "cannot tell which record has the field " + op.getName(),
        {"give the parameter a type, such as {(" + op.getName().str() +
         " Float)}"});
  if (!record)
    return state.reporter.error(op.getLoc(),
                                "cannot take the field " + op.getName() +
                                    " of " + unifier.show(type) +
                                    ", which is not a record",
                                {suggestUnboxing(type.getAtom())});
  std::optional<unsigned> position = record.findField(op.getName());
  if (!position)
    return state.reporter.error(
        op.getLoc(), "the record " + unifier.show(record) + " has no field " +
                         op.getName() + suggestField(op.getName(), record));
  return FieldOp::create(state.builder, op.getLoc(),
                         record.getFields()[*position].inFrame(type.getShape()),
                         records, op.getNameAttr());
}

/// `type` with a variable for each letter of its shape and of its fields'.
static ArrayType hideDimensions(ArrayType type, SmallVector<Variable> &binders,
                                std::vector<Term> &indices) {
  Shape shape;
  for (const Letter &letter : type.getShape().getLetters()) {
    const auto *dim = std::get_if<Dim>(&letter);
    Variable binder = Variable::named(dim ? Sort::Dim : Sort::Shape,
                                      "#" + std::to_string(binders.size()));
    binders.push_back(binder);
    indices.push_back(dim ? Term(*dim) : Term(Shape{letter}));
    shape.append(dim ? Letter(Dim(binder)) : Letter(binder));
  }
  auto record = dyn_cast<RecordType>(type.getAtom());
  if (!record)
    return ArrayType::get(type.getAtom(), shape);
  SmallVector<ArrayType> fields;
  for (ArrayType field : record.getFields())
    fields.push_back(hideDimensions(field, binders, indices));
  return ArrayType::get(
      RecordType::get(type.getContext(), record.getNames(), fields), shape);
}

Value inference::elaborateBox(ElaborationState &state, BoxOp op, Scope &scope,
                              Type hint) {
  Unifier &unifier = state.unifier;
  Location loc = op.getLoc();
  Entity contents = state.scopes.lookUp(op.getContents(), scope);
  QuantifiedType sigma = hint ? asQuantified(hint, Quantifier::Sigma) : nullptr;
  std::vector<Term> indices;
  if (sigma) {
    for (Sort sort : sigma.getSorts())
      indices.push_back(unifier.makeUnknown(sort));
  } else {
    if (!(contents = force(state, contents, nullptr, loc)))
      return nullptr;
    SmallVector<Variable> binders;
    ArrayType body =
        hideDimensions(unifier.typeOf(contents.value), binders, indices);
    sigma = quantify(Quantifier::Sigma, binders, body);
  }

  if (op.getIndices()) {
    indices = getTerms(*op.getIndices());
    for (Term &index : indices)
      index = scope.translate(index);
    if (sigma != hint &&
        !llvm::equal(sigma.getSorts(), llvm::map_range(indices, getSort)))
      return state.reporter.error(loc,
                                  "cannot tell what these indices stand for",
                                  {"give the box's type, as in "
                                   "(box 3 [1 2 3] (Sigma ($d) [Int $d]))"});
    if (!fitSorts(state, indices, sigma.getSorts(),
                  "a box of type " + unifier.show(sigma), loc))
      return nullptr;
  }
  ArrayType expected = instantiate(sigma, indices);
  Value value = check(state, contents, expected, loc, [&](ArrayType actual) {
    reportMismatch(state.draft, loc, "the array in this box", actual,
                   "a " + unifier.show(sigma) + " here needs", expected);
  });
  if (!value)
    return nullptr;
  return BoxOp::create(state.builder, loc, ArrayType::get(sigma), value,
                       getTermsAttr(state.context, indices));
}

/// Names for the indices that an unbox leaves unnamed, after its variable.
static ArrayAttr nameHiddenIndices(UnboxOp op, ArrayRef<Sort> sorts) {
  auto named = dyn_cast<NameLoc>(op.getBody().getArgument(0).getLoc());
  std::string owner = named ? "-of-" + named.getName().str() : "";
  SmallVector<Attribute> names;
  for (auto [position, sort] : llvm::enumerate(sorts)) {
    std::string number = sorts.size() > 1 ? std::to_string(position + 1) : "";
    names.push_back(StringAttr::get(op.getContext(),
                                    (sort == Sort::Dim ? "$length" : "@shape") +
                                        number + owner));
  }
  return ArrayAttr::get(op.getContext(), names);
}

static std::optional<Variable> findEscaped(ArrayType type,
                                           ArrayRef<Variable> hidden) {
  std::optional<Variable> escaped;
  forEachFreeVariable(type, [&](Variable variable) {
    if (llvm::is_contained(hidden, variable))
      escaped = variable;
  });
  return escaped;
}

Value inference::markAsUnboxed(OpBuilder &builder, Value box) {
  StringAttr name = builder.getStringAttr(runtime::unboxedField);
  auto type = RecordType::get(builder.getContext(), name, getArrayType(box));
  return RecordOp::create(builder, box.getLoc(), ArrayType::get(type), box,
                          builder.getArrayAttr(name));
}

/// Boxes `value` again, to be opened in a result.
static Value keepHidden(OpBuilder &builder, Value value, ArrayType type,
                        ArrayRef<Variable> hidden, Location loc) {
  MLIRContext *context = builder.getContext();
  auto indices = llvm::map_to_vector<1>(
      hidden, [&](Variable variable) { return getTerm(context, variable); });
  auto boxType = ArrayType::get(quantify(Quantifier::Sigma, hidden, type));
  return markAsUnboxed(builder, BoxOp::create(builder, loc, boxType, value,
                                              getTermsAttr(context, indices)));
}

static bool namesShapeAsDimension(UnboxOp op, QuantifiedType sigma) {
  SmallVector<Variable> binders = getBinders(op.getBindsAttr());
  return binders.size() == 1 && binders[0].getSort() == Sort::Dim &&
         sigma.getSorts() == ArrayRef{Sort::Shape};
}

Value inference::elaborateUnbox(ElaborationState &state, UnboxOp op,
                                Scope &scope, Type hint) {
  Unifier &unifier = state.unifier;
  DraftBuilder &builder = state.builder;
  Location loc = op.getLoc();
  Value boxes = forceOperand(state, op.getBoxes(), scope);
  if (!boxes)
    return nullptr;
  ArrayType type = unifier.typeOf(boxes);
  QuantifiedType sigma = asQuantified(type.getAtom(), Quantifier::Sigma);
  if (unifier.getPossible(type.getAtom()) == atoms::anything)
    return state.reporter.error(
        loc, "cannot tell what this box holds",
        {"give the parameter a type, such as (Sigma ($d) [Int $d])"});
  if (!sigma)
    return state.reporter.error(
        loc, "unbox needs a box, but this has type " + unifier.show(type),
        {"an array that is not in a box is used as it is; let gives it a "
         "name"});
  if (op->hasAttr("remora.may_escape") && namesShapeAsDimension(op, sigma)) {
    if (!(boxes = hideLengthInstead(state, boxes, loc)))
      return nullptr;
    sigma = cast<QuantifiedType>(unifier.typeOf(boxes).getAtom());
  }

  Scope &inner = state.scopes.open(&scope);
  Time before = unifier.tick();
  SmallVector<Variable> universals =
      op.getBinds()
          ? state.scopes.bindUniversals(op.getBindsAttr(), inner)
          : state.scopes.bindUniversals(nameHiddenIndices(op, sigma.getSorts()),
                                        state.scopes.open(nullptr));
  std::vector<Term> hidden;
  for (Variable universal : universals)
    hidden.push_back(getTerm(state.context, universal));
  if (!fitSorts(state, hidden, sigma.getSorts(),
                "a box of type " + unifier.show(sigma), loc))
    return nullptr;

  auto result = UnboxOp::create(builder, loc, builder.getPlaceholder(), boxes,
                                getBindsAttr(state.context, universals));
  auto inBinder = state.reporter.enterBinder(op);
  Value body = builder.fillRegion(
      result.getBody(), instantiate(sigma, hidden), [&](Block &block) {
        block.getArgument(0).setLoc(op.getBody().getArgument(0).getLoc());
        inner.values[op.getBody().getArgument(0)] = Value(block.getArgument(0));
        Value value =
            force(state, elaborateBlock(state, op.getBody().front(), inner),
                  hint, loc);
        if (value && op->hasAttr("remora.may_escape") &&
            findEscaped(unifier.typeOf(value), universals))
          return keepHidden(builder, value, unifier.typeOf(value), universals,
                            loc);
        return value;
      });

  if (!body || !state.rows.close(before))
    return nullptr;

  ArrayType cell = unifier.typeOf(body);
  if (std::optional<Variable> escaped = findEscaped(cell, universals))
    return state.reporter.error(
        loc,
        "the result of this unbox has type " + unifier.show(cell) + ", but " +
            unifier.show(getTerm(state.context, *escaped)) +
            " is hidden in the box",
        {"put the result in a box of its own, with (box ...)"});
  unifier.age(cell, before);
  result.getResult().setType(cell.inFrame(type.getShape()));
  return result;
}

//===- Expressions.cpp - The meaning of each op ---------------------------===//

#include "Evaluator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

//===----------------------------------------------------------------------===//
// Indices
//===----------------------------------------------------------------------===//

static FailureOr<int64_t> measureSigned(Machine &machine, const Dim &dim,
                                        const Scope &scope) {
  if (std::optional<int64_t> value = scope.compute(dim))
    return *value;
  return machine.fail("an extent is too large: it overflows 64 bits");
}

FailureOr<int64_t> Evaluator::measure(const Dim &dim, const Scope &scope) {
  FailureOr<int64_t> extent = measureSigned(*this, dim, scope);
  if (failed(extent) || *extent >= 0)
    return extent;
  Dim added = dim.getAddedTerms();
  std::optional<int64_t> less = scope.compute(added),
                         more = scope.compute(added - dim);
  if (added == dim || added == Dim(0) || !less || !more)
    return fail("negative extent " + Twine(*extent));
  return fail("negative extent " + Twine(*extent) + ", because " +
              Twine(*more) + " is more than " + Twine(*less));
}

FailureOr<Extents> Evaluator::measure(const Shape &shape, const Scope &scope) {
  Extents extents;
  for (const Letter &letter : shape.getLetters()) {
    if (const auto *variable = std::get_if<Variable>(&letter)) {
      extents.append(*scope.find(*variable));
      continue;
    }
    FailureOr<int64_t> extent = measure(std::get<Dim>(letter), scope);
    if (failed(extent))
      return failure();
    extents.push_back(*extent);
  }
  return extents;
}

FailureOr<std::vector<Extents>>
Evaluator::measure(ArrayAttr terms, const Scope &scope, ArrayAttr binders) {
  std::vector<Extents> values;
  for (Attribute term : terms) {
    FailureOr<Extents> extents = Extents();
    auto dim = dyn_cast<DimAttr>(term);
    std::optional<int64_t> signedValue =
        dim && binders &&
                cast<StringAttr>(binders[values.size()])
                    .getValue()
                    .starts_with(signedSigil)
            ? scope.compute(dim.getValue())
            : std::nullopt;
    if (signedValue)
      extents = Extents{*signedValue};
    else if (dim)
      extents = measure(Shape{dim.getValue()}, scope);
    else if (auto shape = dyn_cast<ShapeAttr>(term))
      extents = measure(shape.getValue(), scope);
    else if (auto array = dyn_cast<ArrayType>(cast<TypeAttr>(term).getValue()))
      extents = measure(array.getShape(), scope);
    if (failed(extents))
      return failure();
    values.push_back(std::move(*extents));
  }
  return values;
}

Result Evaluator::mapFrame(Operation *op, size_t frameRank, const Scope &scope,
                           function_ref<Result(int64_t)> compute) {
  FailureOr<Extents> shape =
      measure(getArrayType(op->getResult(0)).getShape(), scope);
  if (failed(shape))
    return failure();
  return collapse(*shape, frameRank, compute);
}

//===----------------------------------------------------------------------===//
// Structure
//===----------------------------------------------------------------------===//

LogicalResult Evaluator::execute(Block &block, Scope &scope) {
  if (uintptr_t(__builtin_frame_address(0)) < stackLimit)
    return fail("the recursion is too deep");
  auto [entry, isNew] = steps.try_emplace(&block);
  if (isNew)
    entry->second = listSteps(block);
  // The table may grow meanwhile, but that moves no step.
  for (Step &step : MutableArrayRef(entry->second)) {
    active.push_back(step.op);
    if (failed(execute(step, scope)))
      return failure();
    active.pop_back();
    // Frees large temporaries early.
    for (Value operand : step.dying)
      scope.forget(operand);
  }
  return success();
}

LogicalResult Evaluator::execute(Step &step, Scope &scope) {
  Operation *op = step.op;
  auto define = [&](Result &&value) {
    if (succeeded(value))
      scope.bind(op->getResult(0), std::move(*value));
    return LogicalResult(value);
  };
  if (step.onScalars)
    return define(applyToScalars(step, scope));
  if (failed(poll()))
    return failure();
  for (Value operand : step.inspected)
    if (failed(checkDefined(scope[operand])))
      return failure();
  if (step.isCall)
    return define(evaluateCall(step, scope));
  return TypeSwitch<Operation *, LogicalResult>(op)
      .Case<ApplyOp, PrimitiveOp, ConstantOp, RefOp, IfOp, DimOp, FrameOp,
            RecordOp, FieldOp, BoxOp, UnboxOp, EinsumOp, ToTensorOp>(
          [&](auto typed) { return define(evaluate(typed, scope)); })
      .Case<FnOp, TypeFnOp, IndexFnOp>(
          [&](auto) { return define(abstract(op, scope)); })
      .Case<TypeAppOp, IndexAppOp>([&](auto typed) {
        return define(instantiate(op, typed.getTerms(), scope));
      })
      .Case<FromTensorOp, EmitOp>(
          [&](auto typed) { return execute(typed, scope); })
      .Default([&](Operation *) {
        return fail("the interpreter cannot evaluate " +
                    op->getName().getStringRef());
      });
}

Result Evaluator::evaluate(Region &region, Scope &scope) {
  if (failed(execute(region.front(), scope)))
    return failure();
  return scope[getYielded(region)];
}

Result Evaluator::evaluate(RefOp op, const Scope &) {
  if (auto found = known.find(op); found != known.end())
    return found->second;
  auto def = symbols.lookupNearestSymbolFrom<DefOp>(op, op.getDefinitionAttr());
  if (auto found = known.find(def); found != known.end()) {
    Array value = found->second;
    return known[op] = value;
  }
  auto top = std::make_unique<Scope>();
  Result value = evaluate(def.getBody(), *top);
  if (succeeded(value))
    known[def] = *value;
  return value;
}

Result Evaluator::evaluate(IfOp op, Scope &scope) {
  bool condition = scope[op->getOperand(0)].getScalar<bool>();
  size_t before = scope.getValueCount();
  Result value = evaluate(op->getRegion(condition ? 0 : 1), scope);
  scope.truncate(before);
  return value;
}

//===----------------------------------------------------------------------===//
// Data
//===----------------------------------------------------------------------===//

Result Evaluator::evaluate(ConstantOp op, const Scope &) {
  if (auto found = known.find(op); found != known.end())
    return found->second;
  DenseElementsAttr value = op.getValue();
  Kind kind = getKind(*asBaseAtom(getArrayType(op).getAtom()));
  Result array = allocate(kind, value.getType().getShape());
  if (failed(array) || array->empty())
    return array;
  visitBaseKind(kind, [&]<typename T>() {
    T *atom = array->getAtoms<T>().data();
    if constexpr (std::is_floating_point_v<T> || ComplexAtom<T>)
      llvm::copy(value.getValues<T>(), atom);
    else if constexpr (ShortAtom<T>)
      for (const APFloat &number : value.getValues<APFloat>())
        *atom++ = T(number.convertToDouble());
    else
      for (const APInt &bits : value.getValues<APInt>())
        *atom++ = T(bits.getZExtValue());
  });
  return known[op] = *array;
}

Result Evaluator::evaluate(DimOp op, const Scope &scope) {
  const Dim &dim = op.getDim().getValue();
  FailureOr<int64_t> extent =
      op.getIsSigned() ? measureSigned(*this, dim, scope) : measure(dim, scope);
  if (failed(extent))
    return failure();
  return Array::scalar(*extent);
}

Result Evaluator::evaluate(FrameOp op, const Scope &scope) {
  return mapFrame(op, op.getShape().size(), scope,
                  [&](int64_t i) -> Result { return scope[op.getCells()[i]]; });
}

Result Evaluator::evaluate(RecordOp op, const Scope &scope) {
  Record record;
  for (Value field : op.getFields())
    record.fields.push_back(scope[field]);
  return makeScalarObject(std::move(record));
}

Result Evaluator::evaluate(FieldOp op, const Scope &scope) {
  const Array &records = scope[op.getRecord()];
  auto type = cast<RecordType>(getArrayType(op.getRecord()).getAtom());
  unsigned field = *type.findField(op.getName());
  return mapFrame(op, records.getRank(), scope, [&](int64_t i) -> Result {
    return getObject<Record>(records, i).fields[field];
  });
}

Result Evaluator::evaluate(BoxOp op, const Scope &scope) {
  FailureOr<std::vector<Extents>> indices = measure(*op.getIndices(), scope);
  if (failed(indices))
    return failure();
  return makeScalarObject(
      Box{{indices->begin(), indices->end()}, scope[op.getContents()]});
}

Result Evaluator::evaluate(UnboxOp op, const Scope &scope) {
  const Array &boxes = scope[op.getBoxes()];
  return mapFrame(op, boxes.getRank(), scope, [&](int64_t i) {
    const Box &box = getObject<Box>(boxes, i);
    auto body = std::make_unique<Scope>(&scope);
    body->bind(op.getBindsAttr(), box.indices);
    body->bind(op.getBody().getArgument(0), box.contents);
    return evaluate(op.getBody(), *body);
  });
}

Result Evaluator::evaluate(ToTensorOp op, const Scope &scope) {
  return scope[op.getArray()];
}

//===----------------------------------------------------------------------===//
// Functions
//===----------------------------------------------------------------------===//

Result Evaluator::evaluate(PrimitiveOp op, const Scope &scope) {
  if (auto found = known.find(op); found != known.end())
    return found->second;
  FailureOr<std::vector<Extents>> terms = measure(op.getTerms(), scope);
  if (failed(terms))
    return failure();
  const Primitive &primitive = op.getPrimitive();
  Type atom;
  if (llvm::is_contained({PrimitiveId::Trace, PrimitiveId::ReadFile,
                          PrimitiveId::Seal, PrimitiveId::Unseal,
                          PrimitiveId::ReadItems, PrimitiveId::WriteItems},
                         primitive.id))
    atom = scope.close(cast<TypeAttr>(op.getTerms()[0]).getValue());
  Array function =
      makeScalarObject(Builtin{&primitive, std::move(*terms), atom});
  if (primitive.isScalar())
    known[op] = function;
  return function;
}

static SmallVector<Value> findFreeValues(Region &region) {
  SetVector<Value, SmallVector<Value>> used;
  region.walk([&](Operation *op) {
    for (Value operand : op->getOperands())
      if (!region.isAncestor(operand.getParentRegion()) &&
          !isLeftOut(operand.getDefiningOp()))
        used.insert(operand);
  });
  return used.takeVector();
}

Result Evaluator::abstract(Operation *op, const Scope &scope) {
  auto [entry, isNew] = freeValues.try_emplace(op);
  if (isNew)
    entry->second = findFreeValues(op->getRegion(0));
  return makeScalarObject(
      Closure{op, std::make_unique<Scope>(scope.capture(entry->second))});
}

Result Evaluator::instantiate(Operation *op, ArrayAttr terms,
                              const Scope &scope) {
  const Array &abstractions = scope[op->getOperand(0)];
  ArrayAttr binders = abstractions.getRank() == 0
                          ? getObject<Closure>(abstractions, 0)
                                .op->getAttrOfType<ArrayAttr>("binds")
                          : nullptr;
  FailureOr<std::vector<Extents>> indices = measure(terms, scope, binders);
  if (failed(indices))
    return failure();
  SmallVector<Type, 2> types;
  if (isa<TypeAppOp>(op))
    for (Type type : terms.getAsValueRange<TypeAttr>())
      types.push_back(scope.close(type));
  return mapFrame(op, abstractions.getRank(), scope, [&](int64_t i) {
    const Closure &closure = getObject<Closure>(abstractions, i);
    auto body = std::make_unique<Scope>(closure.captured.get());
    body->bind(closure.op->getAttrOfType<ArrayAttr>("binds"), *indices, types);
    return evaluate(closure.op->getRegion(0), *body);
  });
}

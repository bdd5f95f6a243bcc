//===- Edges.cpp - Arguments and results ----------------------------------===//

#include "Evaluator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

//===----------------------------------------------------------------------===//
// Arguments
//===----------------------------------------------------------------------===//

/// If `dim` is linear in its one unbound variable, binds that so as to make it
/// `extent`, or as near as can be.
static bool solveFor(const Dim &dim, int64_t extent, Scope &scope) {
  std::optional<Variable> unknown;
  for (const Dim::Term &term : dim.getTerms()) {
    unsigned degree = 0;
    for (Variable factor : term.factors) {
      bool isKnown = true;
      forEachVariable(Dim(factor), [&](Variable variable) {
        isKnown &= scope.find(variable) != nullptr;
      });
      if (isKnown)
        continue;
      if (factor.isQuotient() || ++degree > 1 ||
          unknown.value_or(factor) != factor)
        return false;
      unknown = factor;
    }
  }
  if (!unknown)
    return false;
  auto computeAt = [&](int64_t value) {
    Scope trial(&scope);
    trial.bind(*unknown, {value});
    return trial.compute(dim);
  };
  std::optional<int64_t> atZero = computeAt(0), atOne = computeAt(1);
  int64_t slope = 0, distance = 0;
  if (!atZero || !atOne || llvm::SubOverflow(*atOne, *atZero, slope) ||
      llvm::SubOverflow(extent, *atZero, distance) || slope == 0)
    return false;
  scope.bind(*unknown, {std::max<int64_t>(0, distance / slope)});
  return true;
}

LogicalResult Evaluator::execute(FromTensorOp op, Scope &scope) {
  struct Axis {
    unsigned array, axis;
    const Dim &dim;
    int64_t extent;
  };
  SmallVector<Axis> axes;
  for (auto [tensor, result] : llvm::zip(op.getTensors(), op.getResults())) {
    Array array = scope[tensor];
    if (op.isSize(cast<OpResult>(result).getResultNumber())) {
      auto size = array.getScalar<int64_t>();
      if (size < 0)
        return fail("negative extent " + Twine(size));
      array = Array::withoutAtoms({0, size});
    }
    const Shape &shape = getArrayType(result).getShape();
    for (auto [axis, extent] : llvm::enumerate(array.getShape()))
      axes.push_back({cast<OpResult>(result).getResultNumber(), unsigned(axis),
                      shape.getDim(axis), extent});
    scope.bind(result, std::move(array));
  }

  auto solveOne = [&](const Axis &axis) {
    return solveFor(axis.dim, axis.extent, scope);
  };
  for (Variable binder : getBinders(op.getBindsAttr())) {
    while (llvm::any_of(axes, solveOne))
      continue;
    // What is still unknown is multiplied by 0 wherever it appears.
    if (!scope.find(binder))
      scope.bind(binder, {0});
  }
  for (const Axis &axis : axes)
    if (scope.compute(axis.dim) != axis.extent)
      return fail(
          "the arguments do not fit: axis " + Twine(axis.axis) +
          " of argument " + Twine(axis.array + 1) + " has length " +
          Twine(axis.extent) + ", but its type is " +
          toSource(op.getResult(axis.array).getType(), Audience::Person));
  return success();
}

static bool fitsParameter(const runtime::Value &input, Type type) {
  auto tensor = dyn_cast<RankedTensorType>(type);
  ArrayRef<int64_t> shape = tensor ? tensor.getShape() : ArrayRef<int64_t>();
  return input.kind == runtime::Value::Kind::Base &&
         getStorageType(type.getContext(), input.atom) ==
             (tensor ? tensor.getElementType() : type) &&
         llvm::equal(shape, input.shape, [](int64_t wanted, int64_t extent) {
           return ShapedType::isDynamic(wanted) || wanted == extent;
         });
}

//===----------------------------------------------------------------------===//
// Results
//===----------------------------------------------------------------------===//

using Exported = FailureOr<runtime::Value>;

static Exported exportAtoms(Machine &machine, const Array &array, Type atom);

static LogicalResult exportFields(Machine &machine, const Array &records,
                                  RecordType type, runtime::Value &value) {
  for (auto [position, field] : llvm::enumerate(type.getFields())) {
    std::optional<SmallVector<int64_t>> cell = field.getShape().asConstant();
    if (!cell || llvm::any_of(*cell, [](int64_t extent) { return extent < 0; }))
      return machine.fail("no array has the type " + toSource(field));
    Result column = machine.collapse(
        join(records.getShape(), *cell), records.getRank(),
        [&](int64_t i) -> Result {
          return getObject<Record>(records, i).fields[position];
        });
    if (failed(column))
      return failure();
    Exported child = exportAtoms(machine, *column, field.getAtom());
    if (failed(child))
      return failure();
    value.fieldNames.push_back(type.getNames()[position].str());
    value.children.push_back(std::move(*child));
  }
  return success();
}

static LogicalResult exportContents(Machine &machine, const Array &boxes,
                                    QuantifiedType type,
                                    runtime::Value &value) {
  for (const ObjectRef &object : boxes.getAtoms<ObjectRef>()) {
    const Box &box = std::get<Box>(*object);
    std::vector<Term> hidden;
    for (auto [sort, index] : llvm::zip(type.getSorts(), box.indices))
      hidden.push_back(sort == Sort::Dim ? Term(Dim(index.front()))
                                         : Term(Shape::ofExtents(index)));
    Exported child =
        exportAtoms(machine, box.contents, instantiate(type, hidden).getAtom());
    if (failed(child))
      return failure();
    value.children.push_back(std::move(*child));
  }
  return success();
}

static Exported exportAtoms(Machine &machine, const Array &array, Type atom) {
  runtime::Value value;
  value.shape = array.getShape().vec();
  LogicalResult status = success();
  if (std::optional<runtime::Atom> base = asBaseAtom(atom)) {
    value.atom = *base;
    value.data = array.getStorage();
  } else if (auto record = dyn_cast<RecordType>(atom)) {
    value.kind = runtime::Value::Kind::Record;
    status = exportFields(machine, array, record, value);
  } else if (QuantifiedType box = asQuantified(atom, Quantifier::Sigma)) {
    value.kind = runtime::Value::Kind::Box;
    status = exportContents(machine, array, box, value);
  } else {
    value.kind = runtime::Value::Kind::Function;
  }
  if (failed(status))
    return failure();
  return value;
}

/// An empty array is printed with its atom type as the checker knows it, in
/// which the sizes that the boxes around it hide are variables.
static void addTypeTexts(runtime::Value &value, Type atom) {
  if (auto record = dyn_cast<RecordType>(atom)) {
    for (auto [child, field] : llvm::zip(value.children, record.getFields()))
      addTypeTexts(child, field.getAtom());
    return;
  }
  if (!asBaseAtom(atom))
    value.typeText = toSource(atom, Audience::Person);
  if (QuantifiedType box = asQuantified(atom, Quantifier::Sigma)) {
    std::vector<Term> hidden;
    for (Sort sort : box.getSorts())
      hidden.push_back(
          getTerm(atom.getContext(),
                  Variable::named(sort, chooseBoundName(sort, hidden.size()))));
    Type contents = instantiate(box, hidden).getAtom();
    for (runtime::Value &child : value.children)
      addTypeTexts(child, contents);
  }
}

Exported interpreter::exportArray(Machine &machine, const Array &array,
                                  Type atom) {
  Exported value = exportAtoms(machine, array, atom);
  if (succeeded(value))
    addTypeTexts(*value, atom);
  return value;
}

LogicalResult Evaluator::emit(const Array &array, ArrayType type,
                              bool isResult) {
  Exported value = exportArray(*this, array, type.getAtom());
  if (succeeded(value))
    hooks.emit(std::move(*value), isResult);
  return value;
}

LogicalResult Evaluator::execute(EmitOp op, Scope &scope) {
  return emit(scope[op.getValue()], scope.close(getArrayType(op.getValue())),
              op.getIsResult());
}

LogicalResult Evaluator::run(FunctionOpInterface entry,
                             ArrayRef<runtime::Value> inputs) {
  Region &body = entry.getFunctionBody();
  if (!body.hasOneBlock())
    return fail("the interpreter needs a function of one block");
  if (!llvm::equal(inputs, body.getArgumentTypes(), fitsParameter))
    return fail("the arguments do not have the types that this function takes");

  Scope scope;
  for (auto [parameter, input] : llvm::zip(body.getArguments(), inputs))
    scope.bind(parameter, Array(getKind(input.atom), input.shape,
                                std::const_pointer_cast<void>(input.data)));
  if (failed(execute(body.front(), scope)))
    return failure();
  for (Value result : body.front().getTerminator()->getOperands()) {
    auto conversion = result.getDefiningOp<ToTensorOp>();
    if (!conversion)
      return fail("the interpreter returns only what remora.to_tensor gives");
    if (failed(emit(scope[result], getArrayType(conversion.getArray()),
                    /*isResult=*/true)))
      return failure();
  }
  return success();
}

//===- Application.cpp - Lifting and calls --------------------------------===//

#include "Evaluator.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

Result Evaluator::applyToScalars(Step &step, const Scope &scope) {
  bool isFirst = step.operands.empty();
  step.operands.resize(step.op->getNumOperands() - 1);
  for (size_t position = 0; position < step.operands.size(); ++position) {
    Value argument = step.op->getOperand(position + 1);
    if (llvm::is_contained(step.variables, position)) {
      step.operands[position] = scope[argument];
    } else if (isFirst) {
      Result constant = evaluate(argument.getDefiningOp<ConstantOp>(), scope);
      if (failed(constant))
        return failure();
      step.operands[position] = *constant;
    }
  }
  if (failed(checkDefined(step.operands)))
    return failure();
  return applyScalarPrimitive(*this, step.onScalars->id, step.operands);
}

Result Evaluator::evaluateCall(const Step &step, const Scope &scope) {
  Operation *op = step.op;
  if (failed(measure(getArrayType(op->getResult(0)).getShape(), scope)))
    return failure();
  const Array &function = scope[op->getOperand(0)];
  const auto *closure =
      std::get_if<Closure>(function.getScalar<ObjectRef>().get());
  bool isTailCall = closure && closure->op == step.lastIn;
  SmallVector<Array, 2> own;
  auto &arguments = isTailCall ? tailCall.emplace(function).arguments : own;
  for (Value argument : op->getOperands().drop_front())
    arguments.push_back(scope[argument]);
  return isTailCall ? Array() : enter(function, arguments);
}

Result Evaluator::evaluate(ApplyOp op, const Scope &scope) {
  auto type = cast<FnType>(getArrayType(op.getFunction()).getAtom());
  SmallVector<Array, 2> arguments;
  SmallVector<size_t, 2> cellRanks;
  for (auto [argument, cell] :
       llvm::zip(op.getArguments(), type.getParameters())) {
    arguments.push_back(scope[argument]);
    cellRanks.push_back(scope.getRank(cell.getShape()));
  }
  FailureOr<Extents> shape = measure(getArrayType(op).getShape(), scope);
  if (failed(shape))
    return failure();
  const Array &functions = scope[op.getFunction()];
  bool lifts = functions.getRank() != 0;
  for (auto [argument, cellRank] : llvm::zip(arguments, cellRanks)) {
    bool hasFrame = argument.getRank() != cellRank;
    if (hasFrame && failed(checkDefined(argument)))
      return failure();
    lifts |= hasFrame;
  }
  return lifts ? apply(functions, arguments, cellRanks, *shape)
               : enter(functions, arguments);
}

static const Primitive *asScalarPrimitive(const Array &function) {
  const auto *builtin =
      std::get_if<Builtin>(function.getScalar<ObjectRef>().get());
  return builtin && builtin->primitive->isScalar() ? builtin->primitive
                                                   : nullptr;
}

/// Replicates the atoms of each operand to fill `frame`, and maps `primitive`
/// over all of them at once.
LLVM_ATTRIBUTE_NOINLINE
static Result liftScalarPrimitive(Machine &machine, const Primitive &primitive,
                                  Arguments arguments,
                                  ArrayRef<int64_t> frame) {
  if (failed(machine.checkDefined(arguments)))
    return failure();
  SmallVector<Array, 3> operands(arguments);
  for (Array &operand : operands) {
    if (operand.getRank() == frame.size())
      continue;
    Result replicas = machine.allocate(operand.getKind(), frame);
    if (failed(replicas))
      return failure();
    visitKind(operand.getKind(), [&]<typename T>() {
      T *next = replicas->getAtoms<T>().data();
      for (const T &atom : operand.getAtoms<T>())
        next = std::fill_n(next, replicas->size() / operand.size(), atom);
    });
    operand = std::move(*replicas);
  }
  return applyScalarPrimitive(machine, primitive.id, operands);
}

Result Evaluator::apply(const Array &functions, Arguments arguments,
                        ArrayRef<size_t> cellRanks, ArrayRef<int64_t> shape) {
  size_t frameRank = functions.getRank();
  for (auto [argument, cellRank] : llvm::zip(arguments, cellRanks))
    frameRank = std::max(frameRank, argument.getRank() - cellRank);
  if (frameRank == 0)
    return call(functions, arguments);

  ArrayRef<int64_t> frame = shape.take_front(frameRank);
  if (functions.getRank() == 0 && countAtoms(frame) > 0)
    if (const Primitive *primitive = asScalarPrimitive(functions))
      return liftScalarPrimitive(*this, *primitive, arguments, frame);

  // A cell is repeated along the axes that its own frame lacks.
  auto getCellAt = [&](const Array &array, size_t cellRank, int64_t position) {
    if (array.getRank() == cellRank)
      return array;
    int64_t replicas = countAtoms(frame.drop_front(array.getRank() - cellRank));
    return array.getCell(position / replicas, cellRank);
  };
  return collapse(shape, frameRank, [&](int64_t position) {
    SmallVector<Array, 2> cells;
    for (auto [argument, cellRank] : llvm::zip(arguments, cellRanks))
      cells.push_back(getCellAt(argument, cellRank, position));
    return call(getCellAt(functions, 0, position), cells);
  });
}

Result Evaluator::call(const Array &function, Arguments cells) {
  Result result = enter(function, cells);
  if (succeeded(result) && failed(checkDefined(*result)))
    return failure();
  return result;
}

Result Evaluator::enter(const Array &function, Arguments cells) {
  const Object *object = function.getScalar<ObjectRef>().get();
  if (failed(poll()) ||
      (std::holds_alternative<Builtin>(*object) && failed(checkDefined(cells))))
    return failure();
  if (const Primitive *primitive = asScalarPrimitive(function))
    return applyScalarPrimitive(*this, primitive->id, cells);
  if (const auto *builtin = std::get_if<Builtin>(object))
    return applyArrayPrimitive(*this, *builtin, cells);

  const auto &closure = std::get<Closure>(*object);
  Region &region = closure.op->getRegion(0);
  auto body = std::make_unique<Scope>(closure.captured.get());
  for (auto [parameter, cell] : llvm::zip_equal(region.getArguments(), cells))
    body->bind(parameter, cell);
  return repeatTailCalls(evaluate(region, *body), *body);
}

Result Evaluator::repeatTailCalls(Result result, Scope &body) {
  Array function;
  while (tailCall) {
    function = std::move(tailCall->function);
    const auto &closure = getObject<Closure>(function, 0);
    Region &region = closure.op->getRegion(0);
    body.restart(closure.captured.get());
    for (auto [position, cell] : llvm::enumerate(tailCall->arguments))
      body.bind(region.getArgument(position), std::move(cell));
    tailCall.reset();
    result = evaluate(region, body);
  }
  return result;
}

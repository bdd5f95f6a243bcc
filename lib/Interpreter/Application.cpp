//===- Application.cpp - Lifting and calls --------------------------------===//

#include "Evaluator.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

/// Whether the value of `op` is that of `function`, with nothing left to do.
static bool isLastIn(Operation *op, Operation *function) {
  for (; op != function; op = op->getParentOp()) {
    Operation *parent = op->getParentOp();
    auto unbox = dyn_cast<UnboxOp>(parent);
    if ((parent != function && !isa<IfOp>(parent) &&
         !(unbox &&
           getArrayType(unbox.getBoxes()).getShape().getLetters().empty())) ||
        op->getNextNode() != &op->getBlock()->back() ||
        getYielded(*op->getParentRegion()).getDefiningOp() != op)
      return false;
  }
  return true;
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
  if (lifts)
    return apply(functions, arguments, cellRanks, *shape);
  const auto *closure =
      std::get_if<Closure>(functions.getScalar<ObjectRef>().get());
  if (!closure || !isLastIn(op, closure->op))
    return enter(functions, arguments);
  tailCall = std::make_unique<TailCall>(functions, std::move(arguments));
  return Array();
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

  auto run = [&](const Array &callee, Arguments arguments) {
    const auto &closure = getObject<Closure>(callee, 0);
    Region &region = closure.op->getRegion(0);
    auto body = std::make_unique<Scope>(closure.captured.get());
    for (auto [parameter, cell] :
         llvm::zip_equal(region.getArguments(), arguments))
      body->bind(parameter, cell);
    return evaluate(region, *body);
  };
  Result result = run(function, cells);
  while (std::unique_ptr<TailCall> next = std::move(tailCall))
    result = run(next->function, next->arguments);
  return result;
}

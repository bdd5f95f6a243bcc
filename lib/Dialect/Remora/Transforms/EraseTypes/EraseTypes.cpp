//===- EraseTypes.cpp - The pass, calls and control -----------------------===//

#include "Eraser.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/Remora/IR/Forms.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"
#include "llvm/ADT/TypeSwitch.h"

namespace remora {
#define GEN_PASS_DEF_ERASETYPESPASS
#include "remora/Dialect/Remora/Transforms/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

void Eraser::setDirect(ValueRange sources, ValueRange values) {
  for (Value source : sources)
    if (auto type = dyn_cast<ArrayType>(source.getType()))
      direct[source] = take(values, arrays.getDirectTypes(type).size());
}

Values Eraser::getDirect(ValueRange sources) {
  Values values;
  for (Value source : sources)
    values.append(direct.at(source));
  return values;
}

Values Eraser::getStored(ValueRange sources) {
  return toStored(getDirect(sources), sources.getTypes());
}

Values Eraser::toStored(ValueRange values, TypeRange types) {
  Values stored;
  for (Type type : types) {
    auto array = cast<ArrayType>(type);
    stored.append(arrays.toStored(
        take(values, arrays.getDirectTypes(array).size()), array));
  }
  return stored;
}

Values Eraser::toDirect(ValueRange values, TypeRange types) {
  Values opened;
  for (Type type : types) {
    auto array = cast<ArrayType>(type);
    opened.append(
        arrays.toDirect(take(values, arrays.getLeaves(array).size()), array));
  }
  return opened;
}

Types Eraser::getStoredTypes(TypeRange types) {
  Types stored;
  for (Type type : types)
    stored.append(arrays.getStoredTypes(cast<ArrayType>(type)));
  return stored;
}

void Eraser::eraseOp(Operation *source) {
  Location outer = builder.getLoc();
  builder.setLoc(source->getLoc());
  refuseUndefined(source->getOperands());
  Values results =
      llvm::TypeSwitch<Operation *, Values>(source)
          .Case<CallOp, IfOp, DispatchOp, MapOp, ConstantOp, DimOp, FrameOp,
                RecordOp, FieldOp, BoxOp, UnboxOp, RepOp, ClosureOp, CastOp,
                UndefinedOp, NaturalOp, EinsumOp, FromTensorOp, ToTensorOp,
                OutputOp, ComputeOp>([&](auto op) { return erase(op); });
  setDirect(source->getResults(), results);
  builder.setLoc(outer);
}

Values Eraser::eraseRegion(Region &region, ValueRange arguments) {
  setDirect(region.getArguments(), arguments);
  for (Operation &op : region.front().without_terminator())
    eraseOp(&op);
  refuseUndefined(region.front().getTerminator()->getOperands());
  return getDirect(region.front().getTerminator()->getOperands());
}

Values Eraser::eraseOnStored(Region &region, ValueRange arguments) {
  return toStored(
      eraseRegion(region, toDirect(arguments, region.getArgumentTypes())),
      region.front().getTerminator()->getOperandTypes());
}

void Eraser::buildBody(Region &region, TypeRange arguments, BodyFunction body) {
  OpBuilder::InsertionGuard guard(builder);
  Block *block = builder.createBlock(
      &region, {}, arguments,
      SmallVector<Location>(arguments.size(), builder.getLoc()));
  YieldOp::create(builder, body(block->getArguments()));
}

Values Eraser::createIf(Value condition, TypeRange results,
                        function_ref<Values(bool)> branch) {
  auto op = scf::IfOp::create(builder, results, condition,
                              /*addThenBlock=*/true, /*addElseBlock=*/true);
  OpBuilder::InsertionGuard guard(builder);
  for (bool isTrue : {true, false}) {
    builder.setInsertionPointToEnd(isTrue ? op.thenBlock() : op.elseBlock());
    scf::YieldOp::create(builder, branch(isTrue));
  }
  return op.getResults();
}

Values Eraser::erase(IfOp op) {
  return createIf(getDirect(op.getCondition())[0],
                  arrays.getDirectTypes(getArrayType(op)), [&](bool isTrue) {
                    return eraseRegion(
                        isTrue ? op.getThenRegion() : op.getElseRegion(), {});
                  });
}

/// A binary search among the cases from `begin` to `end`.
Values Eraser::eraseCases(DispatchOp op, size_t begin, size_t end) {
  Values closure = getDirect(op.getClosure());
  if (end - begin == 1) {
    Region &region = op.getCases()[begin];
    if (region.getNumArguments() == 0)
      return eraseRegion(region, {});
    Types types = arrays.getDirectTypes(getArrayType(region.getArgument(0)));
    return eraseRegion(region, arrays.unpack(closure[1], types));
  }
  size_t middle = (begin + end) / 2;
  Value isEarly =
      arith::CmpIOp::create(builder, arith::CmpIPredicate::slt, closure[0],
                            indices.createInt(op.getTags()[middle]));
  return createIf(isEarly, arrays.getDirectTypes(op.getType()),
                  [&](bool isTrue) {
                    return isTrue ? eraseCases(op, begin, middle)
                                  : eraseCases(op, middle, end);
                  });
}

Values Eraser::erase(DispatchOp op) {
  if (op.getTags().empty())
    return arrays.createDirectPlaceholder(op.getType());
  return eraseCases(op, 0, op.getTags().size());
}

Values Eraser::erase(MapOp op) {
  size_t rank = op.getFrame().getValue().size();
  if (rank == 0)
    return eraseRegion(op.getBody(), getDirect(op.getArrays()));
  Values inits;
  for (Value result : op.getResults())
    inits.append(arrays.createEmpty(getArrayType(result)));
  auto map = TensorMapOp::create(builder, ValueRange(inits).getTypes(), rank,
                                 getDirect(op.getArrays()), inits);
  buildBody(
      map.getBody(), getStoredTypes(op.getBody().getArgumentTypes()),
      [&](ValueRange cells) { return eraseOnStored(op.getBody(), cells); });
  return map.getResults();
}

static SmallVector<Sort> getSorts(ArrayRef<Variable> variables) {
  return llvm::to_vector_of<Sort>(llvm::map_range(
      variables, [](Variable variable) { return variable.getSort(); }));
}

void Eraser::eraseFunction(FunctionOp op) {
  builder.setLoc(op.getLoc());
  builder.setInsertionPoint(op);
  SmallVector<Variable> binders = getBinders(op.getBinds());
  Types parameters = indices.getTypes(getSorts(binders));
  for (Value parameter : op.getBody().getArguments())
    parameters.append(arrays.getDirectTypes(getArrayType(parameter)));
  auto function = func::FuncOp::create(
      builder, op.getSymName(),
      builder.getFunctionType(parameters, arrays.getDirectTypes(op.getType())));
  function.setPrivate();
  builder.setInsertionPointToEnd(function.addEntryBlock());
  ValueRange arguments = function.getArguments();
  indices.bind(binders, arguments);
  func::ReturnOp::create(builder, eraseRegion(op.getBody(), arguments));
}

Values Eraser::erase(CallOp op) {
  FunctionOp callee = functions.at(op.getCalleeAttr().getAttr());
  SmallVector<Variable> binders = getBinders(callee.getBinds());
  Values operands = indices.getValues(getTerms(op.getIndices()));
  // The callee sees its indices only as variables, so its tensors may have
  // other types and, for a shape, other axes.
  ValueRange passed = operands;
  std::vector<Term> variables = indices.bindNew(getSorts(binders), passed);
  for (auto [argument, parameter] :
       llvm::zip(op.getArguments(), callee.getBody().getArguments()))
    operands.append(arrays.coerce(
        getDirect(argument), getArrayType(argument),
        substituteBinders(getArrayType(parameter), binders, variables)));
  ArrayType result = substituteBinders(callee.getType(), binders, variables);
  auto call = func::CallOp::create(builder, op.getCallee(),
                                   arrays.getDirectTypes(result), operands);
  return arrays.coerce(call.getResults(), result, op.getType());
}

LogicalResult Eraser::run() {
  for (FunctionOp function : module.getOps<FunctionOp>())
    functions[function.getSymNameAttr()] = function;
  SmallVector<Operation *> sources;
  forEachOutermostOp(module, [&](Operation *op) { sources.push_back(op); });
  for (Operation *op : sources) {
    builder.setInsertionPoint(op);
    if (auto function = dyn_cast<FunctionOp>(op))
      eraseFunction(function);
    else
      eraseOp(op);
  }
  for (Operation *op : llvm::reverse(sources))
    op->erase();
  return failure(arrays.hasFailed());
}

namespace {
struct EraseTypes : remora::impl::EraseTypesPassBase<EraseTypes> {
  void runOnOperation() override {
    if (failed(requireForm(getOperation(), Form::FirstOrder)) ||
        failed(Eraser(getOperation()).run()))
      signalPassFailure();
  }
};
} // namespace

//===- Control.cpp - Branches, maps, functions and calls ------------------===//

#include "Control.h"
#include "Builders.h"
#include "Regions.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Dialect/Remora/IR/Rules.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

Values erasure::eraseIf(ErasureState &state, IfOp op) {
  return createIf(
      state.builder, state.values.getDirect(op.getCondition())[0],
      state.arrays.getDirectTypes(getArrayType(op)), [&](bool isTrue) {
        return eraseRegion(
            state, isTrue ? op.getThenRegion() : op.getElseRegion(), {});
      });
}

/// A binary search among the cases from `begin` to `end`.
static Values eraseCases(ErasureState &state, DispatchOp op, size_t begin,
                         size_t end) {
  Values closure = state.values.getDirect(op.getClosure());
  Value tag = closure[0], environment = closure[1];
  if (end - begin == 1) {
    Region &region = op.getCases()[begin];
    if (region.getNumArguments() == 0)
      return eraseRegion(state, region, {});
    Types types =
        state.arrays.getDirectTypes(getArrayType(region.getArgument(0)));
    return eraseRegion(state, region, state.arrays.unpack(environment, types));
  }
  size_t middle = (begin + end) / 2;
  Value isEarly =
      arith::CmpIOp::create(state.builder, arith::CmpIPredicate::slt, tag,
                            state.indices.createInt(op.getTags()[middle]));
  return createIf(state.builder, isEarly,
                  state.arrays.getDirectTypes(op.getType()), [&](bool isTrue) {
                    return isTrue ? eraseCases(state, op, begin, middle)
                                  : eraseCases(state, op, middle, end);
                  });
}

Values erasure::eraseDispatch(ErasureState &state, DispatchOp op) {
  if (op.getTags().empty())
    return state.arrays.createDirectPlaceholder(op.getType());
  return eraseCases(state, op, 0, op.getTags().size());
}

Values erasure::eraseMap(ErasureState &state, MapOp op) {
  size_t rank = op.getFrame().getValue().size();
  if (rank == 0)
    return eraseRegion(state, op.getBody(),
                       state.values.getDirect(op.getArrays()));
  Values inits;
  for (Value result : op.getResults())
    inits.append(state.arrays.createEmpty(getArrayType(result)));
  auto map =
      TensorMapOp::create(state.builder, ValueRange(inits).getTypes(), rank,
                          state.values.getDirect(op.getArrays()), inits);
  buildBody(state.builder, map.getBody(),
            state.arrays.getStoredTypes(op.getBody().getArgumentTypes()),
            [&](ValueRange cells) {
              return eraseOnStored(state, op.getBody(), cells);
            });
  return map.getResults();
}

static SmallVector<Sort> getSorts(ArrayRef<Variable> variables) {
  return llvm::to_vector_of<Sort>(llvm::map_range(
      variables, [](Variable variable) { return variable.getSort(); }));
}

void erasure::eraseFunction(ErasureState &state, FunctionOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  builder.setLoc(op.getLoc());
  builder.setInsertionPoint(op);
  SmallVector<Variable> binders = getBinders(op.getBinds());
  Types parameters = state.indices.getTypes(getSorts(binders));
  for (Value parameter : op.getBody().getArguments())
    parameters.append(state.arrays.getDirectTypes(getArrayType(parameter)));
  auto function = func::FuncOp::create(
      builder, op.getSymName(),
      builder.getFunctionType(parameters,
                              state.arrays.getDirectTypes(op.getType())));
  function.setPrivate();
  builder.setInsertionPointToEnd(function.addEntryBlock());
  ValueRange arguments = function.getArguments();
  state.indices.bind(binders, arguments);
  func::ReturnOp::create(builder, eraseRegion(state, op.getBody(), arguments));
}

Values erasure::eraseCall(ErasureState &state, CallOp op) {
  auto callee =
      state.sourceSymbols.lookup<FunctionOp>(op.getCalleeAttr().getAttr());
  SmallVector<Variable> binders = getBinders(callee.getBinds());
  Values operands = state.indices.getValues(getTerms(op.getIndices()));
  // The callee sees its indices only as variables, so its tensors may have
  // other types and, for a shape, other axes.
  ValueRange passed = operands;
  std::vector<Term> variables =
      state.indices.bindNew(getSorts(binders), passed);
  for (auto [argument, parameter] :
       llvm::zip(op.getArguments(), callee.getBody().getArguments()))
    operands.append(state.arrays.coerce(
        state.values.getDirect(argument), getArrayType(argument),
        substituteBinders(getArrayType(parameter), binders, variables)));
  ArrayType result = substituteBinders(callee.getType(), binders, variables);
  auto call =
      func::CallOp::create(state.builder, op.getCallee(),
                           state.arrays.getDirectTypes(result), operands);
  return state.arrays.coerce(call.getResults(), result, op.getType());
}

// A front end for a postfix calculator over a matrix `m` and a vector `v`:
//
//   postfix m v + 2 '*'
//
// It knows nothing about shapes. Every value has the type !remora.unknown, and
// inference works out how each operator lifts, or reports that it cannot.

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/BuiltinOps.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Driver/Executable.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Text.h"

using namespace mlir;
namespace runtime = remora::runtime;

/// Adds `func.func @calculate` to `module`.
static LogicalResult translate(ArrayRef<char *> words, ModuleOp module) {
  auto builder = OpBuilder::atBlockEnd(module.getBody());
  Location loc = module.getLoc();
  Type unknown = remora::UnknownType::get(builder.getContext());
  int64_t any = ShapedType::kDynamic;
  Type matrix = RankedTensorType::get({any, any}, builder.getF64Type());
  Type vector = RankedTensorType::get({any}, builder.getF64Type());
  auto function =
      func::FuncOp::create(builder, loc, "calculate",
                           builder.getFunctionType({matrix, vector}, matrix));
  builder.setInsertionPointToEnd(function.addEntryBlock());
  auto inputs =
      remora::FromTensorOp::create(builder, loc, TypeRange{unknown, unknown},
                                   function.getArguments(), nullptr);

  SmallVector<Value> stack;
  for (auto [position, text] : llvm::enumerate(words)) {
    StringRef word = text;
    loc = FileLineColLoc::get(builder.getStringAttr("word"), 1, position + 1);
    const remora::Primitive *primitive = remora::findPrimitive(word);
    if (word == "m" || word == "v") {
      stack.push_back(inputs.getResult(word == "v"));
    } else if (double number = 0; !word.getAsDouble(number)) {
      stack.push_back(remora::LiteralOp::create(builder, loc, unknown,
                                                builder.getStrArrayAttr(word),
                                                ArrayRef<int64_t>()));
    } else if (primitive && stack.size() >= 2) {
      Value right = stack.pop_back_val(), left = stack.pop_back_val();
      Value callee =
          remora::PrimitiveOp::create(builder, loc, unknown, *primitive, {});
      stack.push_back(remora::ApplyOp::create(builder, loc, unknown, callee,
                                              ValueRange{left, right}));
    } else {
      return emitError(loc, "expected an operand, or an operator after two");
    }
  }
  if (stack.size() != 1)
    return emitError(loc, "expected one result");
  Value result = remora::ToTensorOp::create(builder, loc, matrix, stack[0]);
  func::ReturnOp::create(builder, loc, result);
  return success();
}

int main(int argc, char **argv) {
  MLIRContext context;
  context.loadDialect<remora::RemoraDialect, func::FuncDialect>();
  OwningOpRef<ModuleOp> module = ModuleOp::create(UnknownLoc::get(&context));
  if (failed(translate({argv + 1, argv + argc}, *module)))
    return 1;

  const double m[] = {1, 2, 3, 4, 5, 6}, v[] = {10, 20};
  const runtime::Value inputs[] = {
      runtime::borrowArray(runtime::Atom::Float, {2, 3}, m),
      runtime::borrowArray(runtime::Atom::Float, {2}, v)};
  runtime::Call call([](const runtime::Value &result, bool) {
    runtime::printValue(result, stdout);
  });
  auto code = remora::Executable::compile(*module, "calculate");
  std::optional<remora::Failure> failure =
      code ? (*code)->run(call, inputs) : code.getError();
  if (failure)
    llvm::errs() << failure->text;
  return failure.has_value();
}

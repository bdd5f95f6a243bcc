//===- RemoraToLinalg.cpp - The pass, and builtins ------------------------===//

#include "remora/Conversion/RemoraToLinalg/RemoraToLinalg.h"
#include "Conversion.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/Iterators.h"
#include "remora/Dialect/Remora/IR/Forms.h"
#include "llvm/ADT/TypeSwitch.h"

namespace remora {
#define GEN_PASS_DEF_CONVERTREMORATOLINALGPASS
#include "remora/Conversion/RemoraToLinalg/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

namespace {
/// Declares each builtin once for each type and set of details.
class Builtins {
public:
  explicit Builtins(ModuleOp module) : symbols(module) {}

  Values convert(LocBuilder &builder, BuiltinOp op) {
    FunctionType type =
        builder.getFunctionType(op.getOperandTypes(), op.getResultTypes());
    NamedAttrList attributes(op.getDetailsAttr());
    attributes.set("remora.builtin", op.getNameAttr());
    func::FuncOp &callee =
        declared[{type, attributes.getDictionary(op.getContext())}];
    if (!callee)
      callee = declare(op, type, attributes);
    return func::CallOp::create(builder, callee, op.getArguments())
        .getResults();
  }

private:
  func::FuncOp declare(BuiltinOp op, FunctionType type,
                       const NamedAttrList &attributes) {
    auto function =
        func::FuncOp::create(op.getLoc(), ("remora." + op.getName()).str(),
                             type, attributes.getAttrs());
    function.setPrivate();
    symbols.insert(function);
    if (op.getName() == "check") {
      auto builder =
          LocBuilder::atBlockEnd(op.getLoc(), function.addEntryBlock());
      cf::AssertOp::create(builder, function.getArgument(0),
                           cast<StringAttr>(attributes.get("remora.message")));
      func::ReturnOp::create(builder);
    }
    return function;
  }

  SymbolTable symbols;
  DenseMap<std::pair<Type, Attribute>, func::FuncOp> declared;
};
} // namespace

static void replaceWith(Operation *op,
                        function_ref<Values(LocBuilder &)> convert) {
  LocBuilder builder(op->getLoc(), op);
  op->replaceAllUsesWith(convert(builder));
  op->erase();
}

/// Converts the ops in `root` other than replications and builtins, outermost
/// first so that a map still sees the maps inside it.
static void convertOutermostFirst(Operation *root) {
  for (Region &region : root->getRegions()) {
    for (Block &block : region) {
      for (auto next = block.begin(); next != block.end();) {
        Operation *op = &*next, *previous = op->getPrevNode();
        if (!isRemoraOp(op) || isa<TensorRepOp, BuiltinOp>(op)) {
          convertOutermostFirst(op);
          ++next;
          continue;
        }
        replaceWith(op, [&](LocBuilder &builder) -> Values {
          return llvm::TypeSwitch<Operation *, Values>(op)
              .Case<ScalarOp, TensorItemOp, TensorViewOp, TensorMapOp,
                    TensorReduceOp, TensorScanOp, TensorScatterOp,
                    TensorFilterOp>(
                  [&](auto typed) { return convert(builder, typed); });
        });
        next = previous ? std::next(previous->getIterator()) : block.begin();
      }
    }
  }
}

/// The constants, empty tensors and index maps that nothing uses.
static llvm::SetVector<Operation *> findUnused(ModuleOp module) {
  llvm::SetVector<Operation *> unused;
  module.walk([&](Operation *op) {
    if (op->use_empty() &&
        (isa<arith::ConstantOp, tensor::EmptyOp>(op) || asIndexMap(op)))
      unused.insert(op);
  });
  return unused;
}

namespace {
struct ConvertRemoraToLinalg
    : remora::impl::ConvertRemoraToLinalgPassBase<ConvertRemoraToLinalg> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (failed(requireForm(module, Form::Erased)))
      return signalPassFailure();
    llvm::SetVector<Operation *> unusedBefore = findUnused(module);
    convertOutermostFirst(module);
    // Maps have looked through the replications, so most are now unused.
    module.walk<WalkOrder::PostOrder, ReverseIterator>([](TensorRepOp op) {
      if (op->use_empty())
        return op.erase();
      replaceWith(op,
                  [&](LocBuilder &builder) { return convert(builder, op); });
    });
    Builtins builtins(module);
    module.walk([&](BuiltinOp op) {
      replaceWith(op, [&](LocBuilder &builder) {
        return builtins.convert(builder, op);
      });
    });
    // What was unused before may be an embedder's, and so stays.
    for (bool hasErased = true; std::exchange(hasErased, false);)
      for (Operation *op : findUnused(module))
        if (!unusedBefore.contains(op)) {
          op->erase();
          hasErased = true;
        }
  }
};
} // namespace

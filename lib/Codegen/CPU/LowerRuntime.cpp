//===- LowerRuntime.cpp - Calls of the runtime, and failure ---------------===//

#include "Passes.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

namespace {

class RuntimeLowering {
public:
  explicit RuntimeLowering(ModuleOp module)
      : module(module), builder(module),
        pointer(builder.getType<LLVM::LLVMPointerType>()) {}

  void run(func::FuncOp function) {
    (void)function.insertArgument(0, pointer, nullptr, function.getLoc());
    context = function.getArgument(0);
    exit = nullptr;
    // From the last op back, so that splitting a block moves few ops.
    SmallVector<Operation *> ops;
    function.walk([&](Operation *op) {
      if (isa<func::CallOp, RuntimeOp, ext::CheckOp, PollOp, GlobalOp>(op))
        ops.push_back(op);
    });
    for (Operation *op : llvm::reverse(ops)) {
      builder.setInsertionPoint(op);
      builder.setLoc(op->getLoc());
      if (isa<func::CallOp>(op)) {
        op->insertOperands(0, context);
        continue;
      }
      Values results = lower(op);
      op->replaceAllUsesWith(results);
      op->erase();
    }
  }

private:
  Values lower(Operation *op) {
    if (auto global = dyn_cast<GlobalOp>(op))
      return {getAddress(global.getContents())};
    if (auto check = dyn_cast<ext::CheckOp>(op)) {
      lowerCheck(check);
      return {};
    }
    auto runtime = dyn_cast<RuntimeOp>(op);
    if (runtime && runtime.getCallee() == "remoraRtCheckStack")
      skipUnlessDeep(op);
    Values results = runtime ? call(runtime.getCallee(), runtime.getArguments(),
                                    op->getResultTypes())
                             : Values();
    if (!runtime || runtime.getFails()) {
      Value status =
          LLVM::LoadOp::create(builder, builder.getI32Type(), context,
                               /*alignment=*/4, /*isVolatile=*/true);
      leaveUnless(builder.equal(status, builder.constant(status.getType(), 0)),
                  op);
      cf::BranchOp::create(builder, getExit());
    }
    return results;
  }

  Values call(StringRef name, ValueRange arguments, TypeRange results) {
    Values all = name == "remoraRtRetain" ? Values(arguments)
                                          : concatenate(context, arguments);
    if (declared.insert(name).second) {
      auto atStart = OpBuilder::atBlockBegin(module.getBody());
      func::FuncOp::create(
          atStart, module.getLoc(), name,
          builder.getFunctionType(ValueRange(all).getTypes(), results))
          .setPrivate();
    }
    return func::CallOp::create(builder, name, results, all).getResults();
  }

  Value getAddress(Attribute contents) {
    if (auto function = dyn_cast<FlatSymbolRefAttr>(contents)) {
      auto type =
          builder.getFunctionType({pointer, pointer, builder.getI64Type()}, {});
      return UnrealizedConversionCastOp::create(
                 builder, pointer,
                 Value(func::ConstantOp::create(builder, type, function)))
          .getResult(0);
    }
    LLVM::GlobalOp &global = globals[contents];
    if (global)
      return LLVM::AddressOfOp::create(builder, global);
    std::string bytes;
    if (auto text = dyn_cast<StringAttr>(contents)) {
      bytes = text.str() + '\0';
    } else {
      auto elements = cast<DenseElementsAttr>(contents);
      int64_t size = getElementSize(elements.getElementType());
      for (const APInt &value :
           elements
               .bitcast(builder.getIntegerType(
                   elements.getElementType().getIntOrFloatBitWidth()))
               .getValues<APInt>())
        for (int64_t byte = 0; byte < size; ++byte)
          bytes += char(value.getZExtValue() >> 8 * byte);
    }
    auto atStart = OpBuilder::atBlockBegin(module.getBody());
    global = LLVM::GlobalOp::create(
        atStart, module.getLoc(),
        LLVM::LLVMArrayType::get(builder.getI8Type(), bytes.size()),
        /*isConstant=*/true, LLVM::Linkage::Private,
        "remora.constant" + std::to_string(globals.size()),
        builder.getStringAttr(bytes), /*alignment=*/8);
    return LLVM::AddressOfOp::create(builder, global);
  }

  /// The block that returns after a failure. Nothing looks at its results.
  Block *getExit() {
    if (!exit) {
      OpBuilder::InsertionGuard guard(builder);
      auto function =
          cast<func::FuncOp>(context.getParentRegion()->getParentOp());
      exit = builder.createBlock(&function.getBody(), function.end());
      func::ReturnOp::create(
          builder,
          llvm::map_to_vector(function.getResultTypes(), [&](Type type) {
            return builder.placeholder(type);
          }));
    }
    return exit;
  }

  /// Goes on at `op` if `condition` holds, and leaves the builder on the other
  /// way.
  void leaveUnless(Value condition, Operation *op) {
    Block *before = op->getBlock(), *after = before->splitBlock(op),
          *other = builder.createBlock(after);
    auto atEnd = OpBuilder::atBlockEnd(before);
    cf::CondBranchOp::create(atEnd, op->getLoc(), condition, after, other)
        .setWeights({1 << 20, 1});
  }

  /// Has `check` run only if the stack has passed the context's limit.
  void skipUnlessDeep(Operation *check) {
    Type word = builder.getI64Type();
    Value limit =
        LLVM::LoadOp::create(builder, word,
                             LLVM::GEPOp::create(builder, pointer, word,
                                                 context, builder.constant(1)));
    Value top = LLVM::PtrToIntOp::create(
        builder, word, LLVM::StackSaveOp::create(builder, pointer));
    leaveUnless(
        arith::CmpIOp::create(builder, arith::CmpIPredicate::uge, top, limit),
        check->getNextNode());
    check->moveBefore(cf::BranchOp::create(
        builder, check->getBlock()->back().getSuccessor(0)));
    builder.setInsertionPoint(check);
  }

  void lowerCheck(ext::CheckOp check) {
    leaveUnless(check.getCondition(), check);
    Type word = builder.getI64Type();
    Value values;
    {
      OpBuilder::InsertionGuard guard(builder);
      builder.setInsertionPointToStart(context.getParentBlock());
      values = LLVM::AllocaOp::create(
          builder, pointer, word, builder.constant(check.getValues().size()));
    }
    for (auto [position, value] : llvm::enumerate(check.getValues()))
      LLVM::StoreOp::create(builder, value,
                            LLVM::GEPOp::create(builder, pointer, word, values,
                                                builder.constant(position)));
    auto site = builder.site().getDefiningOp<GlobalOp>();
    call("remoraRtFail",
         {getAddress(site.getContents()), getAddress(check.getMessageAttr()),
          values},
         {});
    site.erase();
    cf::BranchOp::create(builder, getExit());
  }

  ModuleOp module;
  LoopBuilder builder;
  Type pointer;
  Value context;
  Block *exit = nullptr;
  llvm::StringSet<> declared;
  DenseMap<Attribute, LLVM::GlobalOp> globals;
};

} // namespace

void lowerRuntimeCalls(ModuleOp module) {
  RuntimeLowering lowering(module);
  for (func::FuncOp function : llvm::to_vector(module.getOps<func::FuncOp>()))
    if (!function.isDeclaration())
      lowering.run(function);
}

} // namespace remora::nest

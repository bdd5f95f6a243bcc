//===- Bufferize.cpp - References, and the control flow that carries them -===//

#include "Bufferizer.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Codegen/Common/Rewrites.h"
#include "remora/Support/Atoms.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_BUFFERIZEPASS
#include "remora/Codegen/Common/Passes.h.inc"

static bool isCounted(Type type) { return getRank(type) || isHandle(type); }

Value Bufferizer::get(Value value) const {
  return getRank(value.getType()) ? buffers.lookup(value).object
                                  : scalars.lookup(value);
}

Values Bufferizer::getAll(ValueRange values) const {
  return llvm::map_to_vector(values, [&](Value value) { return get(value); });
}

SmallVector<Type> Bufferizer::convertTypes(TypeRange types) const {
  return llvm::map_to_vector(
      types, [&](Type type) { return getRank(type) ? pointer : type; });
}

void Bufferizer::define(Value value, Value copy, bool isOwned) {
  if (getRank(value.getType()))
    buffers[value] = {copy, getData(copy), builder.constant(0)};
  else
    scalars.map(value, copy);
  if (isOwned && isCounted(value.getType()))
    owners[value] = value.getParentBlock();
}

void Bufferizer::defineAll(ValueRange values, ValueRange copies, bool isOwned) {
  for (auto [value, copy] : llvm::zip(values, copies))
    define(value, copy, isOwned);
}

Value Bufferizer::retain(Value object) {
  builder.callRuntime("remoraRtRetain", object);
  return object;
}

Value Bufferizer::take(OpOperand &use) {
  Value value = use.get();
  if (!isCounted(value.getType()))
    return get(value);
  Block *block = use.getOwner()->getBlock();
  if (owners.lookup(value) != block || !isLastUse(use, block))
    return retain(get(value));
  owners.erase(value);
  return get(value);
}

Values Bufferizer::takeAll(MutableArrayRef<OpOperand> uses) {
  return llvm::map_to_vector(uses, [&](OpOperand &use) { return take(use); });
}

void Bufferizer::release(Value value) {
  if (!owners.erase(value))
    return;
  if (Value object = get(value))
    builder.callRuntime("remoraRtRelease", object);
  else
    FreeOp::create(builder, buffers.lookup(value).data);
}

Values Bufferizer::copyBlock(Block &block, function_ref<Values()> finish,
                             ValueRange inherited) {
  DenseMap<Operation *, Values> lastUsedBy;
  auto findLastUse = [&](ValueRange values, Operation *definition) {
    for (Value value : values)
      if (isCounted(value.getType())) {
        Operation *last = findLastUser(value, &block);
        lastUsedBy[last ? last : definition].push_back(value);
      }
  };
  auto releaseAfter = [&](Operation *op) {
    for (Value value : lastUsedBy.lookup(op))
      release(value);
  };
  for (Value value : inherited)
    owners[value] = &block;
  findLastUse(concatenate(inherited, block.getArguments()), nullptr);
  releaseAfter(nullptr);
  for (Operation &op : block.without_terminator()) {
    findLastUse(op.getResults(), &op);
    builder.setLoc(op.getLoc());
    startChains(&op);
    if (auto insert = dyn_cast<InsertOp>(op.getNextNode());
        insert && buildsInPlace(insert))
      buildInPlace(insert);
    else
      copyOp(op);
    releaseAfter(&op);
  }
  Values results = finish();
  releaseAfter(block.getTerminator());
  return results;
}

Values Bufferizer::copyRegion(Region &region, ValueRange arguments) {
  defineAll(region.getArguments(), arguments);
  return copyBlock(region.front(), [&] {
    return takeAll(region.front().getTerminator()->getOpOperands());
  });
}

void Bufferizer::copyRegionTo(Region &region, Region &copy) {
  if (!region.empty())
    builder.fill(
        copy, convertTypes(region.getArgumentTypes()),
        [&](ValueRange arguments) { return copyRegion(region, arguments); });
}

void Bufferizer::copyGeneric(Operation &op) {
  OperationState state(op.getLoc(), op.getName(), getAll(op.getOperands()),
                       convertTypes(op.getResultTypes()), op.getAttrs());
  for (unsigned region = 0; region < op.getNumRegions(); ++region)
    state.addRegion();
  Operation *copy = builder.create(state);
  for (auto [region, regionCopy] :
       llvm::zip(op.getRegions(), copy->getRegions()))
    copyRegionTo(region, regionCopy);
  if (isa<arith::SelectOp>(op) && isCounted(op.getResult(0).getType()))
    retain(copy->getResult(0));
  defineAll(op.getResults(), copy->getResults(),
            /*isOwned=*/!isa<LLVM::ZeroOp>(op));
}

void Bufferizer::copyOp(Operation &op) {
  auto getFlag = [&](int64_t number) {
    return builder.constant(builder.getI32Type(), number);
  };
  // These functions of the runtime may fail, and take the site last.
  auto call = [&](StringRef callee, ValueRange arguments, Type result) {
    return RuntimeOp::create(builder, result, callee,
                             concatenate(arguments, builder.site()),
                             /*fails=*/true);
  };
  llvm::TypeSwitch<Operation *>(&op)
      .Case([&](scf::IfOp branch) { copyIf(branch); })
      .Case([&](scf::ForOp loop) { copyFor(loop); })
      .Case([&](scf::WhileOp loop) { copyWhile(loop); })
      .Case([&](func::CallOp call) { copyCall(call); })
      .Case([&](BuildOp build) { copyBuild(build); })
      .Case([&](ContractOp contract) { copyContract(contract); })
      .Case([&](StackOp stack) { copyStack(stack); })
      .Case([&](ReadOp read) { copyRead(read); })
      .Case([&](InsertOp insert) { copyInsert(insert); })
      .Case([&](ScanOp scan) { copyScan(scan); })
      .Case([&](FilterOp filter) { copyFilter(filter); })
      .Case([&](ext::PackOp pack) { copyPack(pack); })
      .Case([&](ext::UnpackOp unpack) { copyUnpack(unpack); })
      .Case([&](InputOp input) { copyInput(input); })
      .Case([&](OutputOp output) { copyOutput(output); })
      .Case([&](EmptyOp empty) { place(empty, getAll(empty.getExtents())); })
      .Case([&](TableOp table) {
        defineBorrowed(table,
                       GlobalOp::create(builder, pointer, table.getElements()),
                       builder.constant(table.getElements().size()));
      })
      .Case([&](LengthOp length) {
        Value bytes = builder.load(
            builder.getI64Type(), get(length.getVector()), builder.constant(1));
        define(
            length,
            builder.div(bytes, builder.constant(getElementSize(
                                   getElementTypeOrSelf(length.getVector())))));
      })
      .Case([&](SortOp sort) {
        define(sort,
               call(sort.getGrade() ? "remoraRtGrade" : "remoraRtSort",
                    {get(sort.getVector()), getFlag(sort.getAtom())}, pointer)
                   .getResult());
      })
      .Case([&](ext::OrdinalOp ordinal) {
        define(ordinal, call("remoraRtOrdinal", getAll(op.getOperands()),
                             ordinal.getType())
                            .getResult());
      })
      .Case([&](ext::ReadFileOp read) {
        Atom atom = *findAtom(read.getAtom().value_or("Int"));
        define(read, call("remoraRtReadFile",
                          {get(read.getPath()), get(read.getExtents()),
                           getFlag(int(atom)), getFlag(read.getRaw())},
                          pointer)
                         .getResult());
      })
      .Case<ext::ReadNumbersOp, ext::ReadItemsOp>([&](Operation *) {
        RuntimeOp read = call(isa<ext::ReadItemsOp>(op) ? "remoraRtReadItems"
                                                        : "remoraRtReadNumbers",
                              getAll(op.getOperands()), pointer);
        read.setOrdered(true);
        define(op.getResult(0), read.getResult());
      })
      .Case([&](ext::TraceOp trace) {
        Value layout =
            GlobalOp::create(builder, pointer, trace.getLayoutAttr());
        call("remoraRtTrace", {layout, get(trace.getHandle())}, {})
            .setOrdered(true);
      })
      .Case([&](ext::EmitOp emit) {
        builder.callRuntime(
            "remoraRtEmit",
            {GlobalOp::create(builder, pointer, emit.getLayoutAttr()),
             get(emit.getHandle()),
             getFlag(emit.getItems() ? 2 : emit.getResult())},
            {}, /*fails=*/true);
      })
      .Default([&](Operation *) { copyGeneric(op); });
}

void Bufferizer::run(func::FuncOp function) {
  SmallVector<Type> parameters =
      function.isPublic() ? SmallVector<Type>{pointer}
                          : convertTypes(function.getArgumentTypes());
  auto copy = cast<func::FuncOp>(builder.cloneWithoutRegions(*function));
  copy.setType(builder.getFunctionType(
      parameters, convertTypes(function.getResultTypes())));
  removeCallMarks(copy);
  if (function.isDeclaration())
    return;
  builder.setInsertionPointToStart(copy.addEntryBlock());
  if (function.isPublic())
    inputs = copy.getArgument(0);
  if (function->hasAttr(recursiveMark))
    builder.callRuntime("remoraRtCheckStack", builder.site(), {},
                        /*fails=*/true);
  for (auto [number, parameter] : llvm::enumerate(function.getArguments()))
    define(parameter, copy.getArgument(number),
           /*isOwned=*/updatesParameter(function, number));
  func::ReturnOp::create(
      builder, copyBlock(function.front(), [&] {
        return takeAll(function.front().getTerminator()->getOpOperands());
      }));
}

namespace {
struct Bufferize : impl::BufferizePassBase<Bufferize> {
  void runOnOperation() override {
    getOperation().walk([](ScatterOp scatter) { lowerScatter(scatter); });
    markCalls(getOperation());
    for (func::FuncOp function :
         llvm::to_vector(getOperation().getOps<func::FuncOp>())) {
      if (function.isPublic() && function.getNumArguments()) {
        function.emitError(
            "this is not the array form; run --convert-linalg-to-nest first");
        return signalPassFailure();
      }
      Bufferizer(function).run(function);
      function.erase();
    }
  }
};
} // namespace

} // namespace remora::nest

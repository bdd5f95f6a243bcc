//===- Kernel.cpp - One kernel, and the host's call of it -----------------===//

#include "Kernel.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::offload {

/// NVIDIA and AMD number these address spaces alike.
static constexpr unsigned globalSpace = 1, sharedSpace = 3;
static constexpr int64_t failureRecordLength = 16;

Value toBits(LoopBuilder &builder, Value value, unsigned width) {
  unsigned own = value.getType().getIntOrFloatBitWidth();
  if (isa<FloatType>(value.getType()))
    value =
        arith::BitcastOp::create(builder, builder.getIntegerType(own), value);
  return own == width ? value
                      : arith::ExtUIOp::create(
                            builder, builder.getIntegerType(width), value);
}

Value fromBits(LoopBuilder &builder, Value bits, Type type) {
  Type integer = builder.getIntegerType(type.getIntOrFloatBitWidth());
  if (bits.getType() != integer)
    bits = arith::TruncIOp::create(builder, integer, bits);
  return type == integer ? bits : arith::BitcastOp::create(builder, type, bits);
}

Kernel::Kernel(DeviceModule &device, LoopBuilder &host, StringRef kind)
    : LoopBuilder(host.getLoc(), host.getContext()), device(device),
      host(host) {
  setInsertionPointToEnd(device.module.getBody());
  function = gpu::GPUFuncOp::create(
      *this, (kind + "_" + Twine(device.symbolCount++)).str(),
      getFunctionType({}, {}));
  function->setAttr(gpu::GPUDialect::getKernelFuncAttrName(), getUnitAttr());
  function.setKnownBlockSizeAttr(getDenseI32ArrayAttr({blockSize, 1, 1}));
  device.created.push_back(function);
  device.kinds.push_back(kind);
  setInsertionPointToStart(&function.front());
  thread = arith::IndexCastOp::create(
      *this, getI64Type(), gpu::ThreadIdOp::create(*this, gpu::Dimension::x));
}

Value Kernel::addParameter(Type type, char kind, ValueRange hostArguments) {
  kinds += kind;
  llvm::append_range(arguments, hostArguments);
  Value parameter = function.front().addArgument(type, getLoc());
  function.setFunctionType(
      getFunctionType(function.front().getArgumentTypes(), {}));
  return parameter;
}

Value Kernel::capture(Value hostValue) {
  if (Value known = captured.lookup(hostValue))
    return known;
  InsertionGuard guard(*this);
  setInsertionPointToStart(&function.front());
  Type type = hostValue.getType();
  Value value;
  if (nest::isHandle(getElementTypeOrSelf(type)))
    device.refuse("it handles boxes or functions");
  if (isa<TensorType>(type) || nest::isHandle(type))
    value = addParameter(getType<LLVM::LLVMPointerType>(globalSpace), 'r',
                         hostValue);
  else if (matchPattern(hostValue, m_Constant()))
    value = clone(*hostValue.getDefiningOp())->getResult(0);
  else
    value = fromBits(
        *this, addParameter(getI64Type(), 's', toBits(host, hostValue, 64)),
        type);
  return captured[hostValue] = value;
}

Values Kernel::capture(ValueRange hostValues) {
  return llvm::map_to_vector(hostValues,
                             [&](Value value) { return capture(value); });
}

Value Kernel::addResult(Type arrayType, Value hostCount, Start start,
                        Value source) {
  resultTypes.push_back(arrayType);
  return addParameter(getType<LLVM::LLVMPointerType>(globalSpace), char(start),
                      source ? Values{hostCount, source} : Values{hostCount});
}

Value Kernel::addShared(Type element, int64_t count) {
  auto before = OpBuilder(function);
  int64_t size = nest::getElementSize(element);
  auto global = LLVM::GlobalOp::create(
      before, getLoc(), LLVM::LLVMArrayType::get(getI8Type(), count * size),
      /*isConstant=*/false, LLVM::Linkage::Internal,
      "shared_" + std::to_string(device.symbolCount++), Attribute(),
      /*alignment=*/16, sharedSpace);
  device.created.push_back(global);
  return LLVM::AddressOfOp::create(*this, global);
}

void Kernel::forEachGroup(Value hostCount, int64_t groupSize,
                          function_ref<void(Value)> body) {
  int64_t groupsPerBlock = blockSize / groupSize;
  hostBlocks = host.ceilDiv(hostCount, host.constant(groupsPerBlock));
  auto inGroups = [&](Value blocks) {
    return mul(arith::IndexCastOp::create(*this, getI64Type(), blocks),
               groupsPerBlock);
  };
  Value first = inGroups(gpu::BlockIdOp::create(*this, gpu::Dimension::x));
  if (groupsPerBlock > 1)
    first = add(first, div(thread, constant(groupSize)));
  auto loop = scf::ForOp::create(
      *this, first, capture(hostCount),
      inGroups(gpu::GridDimOp::create(*this, gpu::Dimension::x)));
  InsertionGuard guard(*this);
  setInsertionPointToStart(loop.getBody());
  body(loop.getInductionVar());
}

/// An i1 takes a byte.
static Type getStoredType(Type type) {
  return type.isInteger(1) ? IntegerType::get(type.getContext(), 8) : type;
}

Value Kernel::getAddress(Type element, Value pointer, Value offset) {
  return LLVM::GEPOp::create(*this, pointer.getType(), getStoredType(element),
                             pointer, offset, LLVM::GEPNoWrapFlags::inbounds);
}

Value Kernel::loadAt(Type type, Value pointer, Value offset) {
  Value value = LLVM::LoadOp::create(*this, getStoredType(type),
                                     getAddress(type, pointer, offset));
  return type.isInteger(1) ? fromBits(*this, value, type) : value;
}

void Kernel::storeAt(Value value, Value pointer, Value offset) {
  Type type = value.getType();
  LLVM::StoreOp::create(*this,
                        type.isInteger(1) ? toBits(*this, value, 8) : value,
                        getAddress(type, pointer, offset));
}

Values Kernel::shuffle(ValueRange values, Value distance,
                       gpu::ShuffleMode mode) {
  Value narrow = fromBits(*this, distance, getI32Type()),
        width = constant(getI32Type(), warpSize);
  auto shuffleWord = [&](Value word) {
    return gpu::ShuffleOp::create(*this, word, narrow, width, mode)
        .getShuffleResult();
  };
  return llvm::map_to_vector(values, [&](Value value) {
    Type type = value.getType();
    if (type.getIntOrFloatBitWidth() <= 32)
      return fromBits(*this, shuffleWord(toBits(*this, value, 32)), type);
    Value bits = toBits(*this, value, 64), half = constant(32);
    auto shuffleLow = [&](Value wide) {
      return toBits(*this, shuffleWord(fromBits(*this, wide, getI32Type())),
                    64);
    };
    Value low = shuffleLow(bits),
          high = shuffleLow(arith::ShRUIOp::create(*this, bits, half));
    return fromBits(*this,
                    arith::OrIOp::create(
                        *this, low, arith::ShLIOp::create(*this, high, half)),
                    type);
  });
}

Values Kernel::shareLastLane(ValueRange values) {
  // Unlike an absolute lane, this also holds in the upper half of a wavefront.
  return shuffle(values, sub(constant(warpSize - 1), getLane()),
                 gpu::ShuffleMode::XOR);
}

void Kernel::barrier() { gpu::BarrierOp::create(*this); }

Value Kernel::getFailureRecord() {
  if (!failureRecord) {
    failureResult = resultTypes.size();
    failureRecord = addResult(nest::getArrayType(getI64Type(), 1),
                              host.constant(failureRecordLength), Start::Zeros);
  }
  return failureRecord;
}

void Kernel::recordFailure(ext::CheckOp check, ValueRange values) {
  if (int64_t(values.size()) >= failureRecordLength)
    return device.refuse("an error in it would report too many values");
  checks.insert(check);
  Value record = getFailureRecord(),
        number = constant(llvm::find(checks, check) - checks.begin() + 1);
  Value exchange = LLVM::AtomicCmpXchgOp::create(
      *this, record, constant(0), number, LLVM::AtomicOrdering::monotonic,
      LLVM::AtomicOrdering::monotonic);
  ifThen(LLVM::ExtractValueOp::create(*this, exchange, 1), [&] {
    for (auto [position, value] : llvm::enumerate(values))
      storeAt(value, record, constant(position + 1));
  });
}

Value Kernel::hasFailed() {
  Value number = LLVM::LoadOp::create(*this, getI64Type(), getFailureRecord(),
                                      /*alignment=*/8,
                                      /*isVolatile=*/true);
  return negate(equal(number, constant(0)));
}

void Kernel::testFailure(Value record) {
  auto readWord = [&](int64_t position) {
    return host.read(record, host.constant(position),
                     host.constant(failureRecordLength));
  };
  Value failed = readWord(0);
  for (auto [position, original] : llvm::enumerate(checks)) {
    ext::CheckOp check = original;
    Values values;
    while (values.size() < check.getValues().size())
      values.push_back(readWord(values.size() + 1));
    ext::CheckOp::create(
        host, check.getLoc(),
        host.negate(host.equal(failed, host.constant(position + 1))), values,
        check.getMessageAttr());
  }
}

Values Kernel::launch() {
  gpu::ReturnOp::create(*this);
  // CUDA allows 4096 bytes of parameters.
  if (kinds.size() > 500)
    device.refuse("it reads too many arrays");
  Values operands = nest::concatenate(hostBlocks, arguments);
  OpBuilder outside(device.module);
  auto declaration = func::FuncOp::create(
      outside, getLoc(), "remora.launch." + function.getName().str(),
      getFunctionType(ValueRange(operands).getTypes(), resultTypes));
  declaration.setPrivate();
  declaration->setAttr(kernelMark, function.getNameAttr());
  declaration->setAttr(kindsMark, getStringAttr(kinds));
  declaration->setAttr(
      sizesMark,
      getDenseI64ArrayAttr(llvm::map_to_vector(resultTypes, [](Type array) {
        return nest::getElementSize(getElementTypeOrSelf(array));
      })));
  device.created.push_back(declaration);

  Values results =
      func::CallOp::create(host, declaration, operands).getResults();
  if (failureRecord) {
    testFailure(results[failureResult]);
    results.erase(results.begin() + failureResult);
  }
  return results;
}

} // namespace remora::offload

//===- Kernel.h - One kernel, and the host's call of it ---------*- C++ -*-===//

#ifndef REMORA_CODEGEN_GPU_KERNEL_H
#define REMORA_CODEGEN_GPU_KERNEL_H

#include "Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "remora/Codegen/Common/CostModel.h"

namespace remora::offload {

using mlir::Operation;
using mlir::Type;
using mlir::Value;
using mlir::ValueRange;
using nest::LoopBuilder;
using nest::Values;
namespace cost = nest::cost;

/// Where kernels and launch functions go, and how far the nest in hand has got.
struct DeviceModule {
  mlir::gpu::GPUModuleOp module;
  unsigned symbolCount = 0;
  /// The symbols made for the nest in hand, and the kinds of its kernels.
  llvm::SmallVector<Operation *> created = {};
  llvm::SmallVector<llvm::StringRef> kinds = {};
  /// Why the nest in hand cannot run on a device; empty while it can.
  llvm::StringRef obstacle = {};

  void refuse(llvm::StringRef reason) {
    if (obstacle.empty())
      obstacle = reason;
  }
};

/// Builds a kernel's code, adding parameters as it needs them.
class Kernel : public LoopBuilder {
public:
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

  /// `kind` is one word for the kernel's name.
  Kernel(DeviceModule &device, LoopBuilder &host, llvm::StringRef kind);

  /// A scalar of the host, or a pointer to an array of the host.
  Value capture(Value hostValue);
  Values capture(ValueRange hostValues);
  enum class Start : char { Unwritten = 'w', Zeros = 'z', Copy = 'c' };
  /// A pointer to a new array of `hostCount` elements, which `launch` returns.
  Value addResult(Type arrayType, Value hostCount,
                  Start start = Start::Unwritten, Value source = {});
  Value addShared(Type element, int64_t count);

  /// Runs `body` for each number below `hostCount`, on `groupSize` threads that
  /// stay together. The grid strides over the numbers. Called once.
  void forEachGroup(Value hostCount, int64_t groupSize,
                    llvm::function_ref<void(Value)> body);
  /// Ends the kernel, and builds the host's call and its test for failure.
  Values launch();

  Value getThread() const { return thread; }
  Value getLane() { return rem(thread, constant(warpSize)); }
  Value loadAt(Type type, Value pointer, Value offset);
  void storeAt(Value value, Value pointer, Value offset);
  Value getAddress(Type element, Value pointer, Value offset);
  Values shuffle(ValueRange values, Value distance,
                 mlir::gpu::ShuffleMode mode);
  /// Gives every thread of the warp the values of its last.
  Values shareLastLane(ValueRange values);
  void barrier();

  /// Records that `check` failed on `values`, unless another thread failed
  /// first.
  void recordFailure(ext::CheckOp check, ValueRange values);
  Value hasFailed();

  DeviceModule &device;
  LoopBuilder &host;

private:
  Value addParameter(Type type, char kind, ValueRange hostArguments);
  Value getFailureRecord();
  void testFailure(Value record);

  mlir::gpu::GPUFuncOp function;
  Value thread, hostBlocks;
  llvm::DenseMap<Value, Value> captured;
  std::string kinds;
  Values arguments;
  llvm::SmallVector<Type> resultTypes;
  /// The record holds the number of the check that failed, then its values.
  llvm::SetVector<ext::CheckOp> checks;
  Value failureRecord;
  unsigned failureResult = 0;
};

/// The bits of a scalar as an integer of `width` bits, and the converse.
Value toBits(LoopBuilder &builder, Value value, unsigned width);
Value fromBits(LoopBuilder &builder, Value bits, Type type);

} // namespace remora::offload

#endif // REMORA_CODEGEN_GPU_KERNEL_H

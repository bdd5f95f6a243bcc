// REQUIRES: ptx-sim
// RUN: remora-opt %s --nest-serialize-kernels="target=cuda arch=sm_80" | FileCheck %s

// CHECK: llvm.mlir.global {{.*}}@remora_device_image("{{.*}}.target sm_80{{.*}}.entry idle
// CHECK-NOT: gpu.module
gpu.module @kernels {
  llvm.func @idle() attributes {nvvm.kernel} {
    llvm.return
  }
}

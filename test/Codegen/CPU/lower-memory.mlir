// RUN: remora-opt %s --convert-nest-to-llvm | FileCheck %s --implicit-check-not=' nest.'

// CHECK-LABEL: @booleans(
// CHECK: %[[BYTE:.*]] = llvm.load {{.*}} -> i8
// CHECK: %[[BIT:.*]] = llvm.icmp "ne" %[[BYTE]]
// CHECK: %[[WIDE:.*]] = llvm.zext %[[BIT]] : i1 to i8
// CHECK: llvm.store %[[WIDE]]
func.func @booleans(%p: !llvm.ptr, %at: i64) {
  %x = nest.load %p[%at : i64] -> i1
  nest.store %x : i1, %p[%at : i64]
  return
}

// CHECK-LABEL: @lanes(
// CHECK: llvm.load {{.*}}{alignment = 4 : i64} : !llvm.ptr -> vector<4xf32>
// CHECK: llvm.intr.masked.load
// CHECK: llvm.intr.masked.gather
// CHECK: llvm.intr.masked.store
// CHECK: llvm.intr.masked.scatter
// CHECK: llvm.intr.masked.compressstore
func.func @lanes(%p: !llvm.ptr, %at: i64, %offsets: vector<4xi64>, %mask: vector<4xi1>) {
  %whole = nest.load %p[%at : i64] -> vector<4xf32>
  %part = nest.load %p[%at : i64] if %mask : vector<4xi1> -> vector<4xf32>
  %gathered = nest.load %p[%offsets : vector<4xi64>] -> vector<4xf32>
  nest.store %whole : vector<4xf32>, %p[%at : i64] if %mask : vector<4xi1>
  nest.store %part : vector<4xf32>, %p[%offsets : vector<4xi64>]
  nest.store %gathered : vector<4xf32>, %p[%at : i64] if %mask : vector<4xi1> {compress}
  return
}

// CHECK-LABEL: @small_scratch(
// CHECK: llvm.alloca {{.*}} x i8 {alignment = 64
// CHECK-NOT: llvm.call
func.func @small_scratch() {
  %c2048 = arith.constant 2048 : i64
  %scratch = nest.scratch %c2048 x f32
  nest.free %scratch
  return
}

// CHECK-LABEL: @large_scratch(
// CHECK-NOT: llvm.alloca
// CHECK: %[[OBJECT:.*]] = llvm.call @remoraRtAllocate
// CHECK: llvm.call @remoraRtRelease(%arg0, %[[OBJECT]])
func.func @large_scratch() {
  %c2049 = arith.constant 2049 : i64
  %scratch = nest.scratch %c2049 x f32
  nest.free %scratch
  return
}

// CHECK-LABEL: @count(
// CHECK: %[[OVERFLOW:.*]] = llvm.mlir.constant(-1 : i64)
// CHECK: llvm.select %{{.*}}, %[[OVERFLOW]],
func.func @count(%m: i64, %n: i64) -> i64 {
  %out = nest.count [%m, %n]
  return %out : i64
}

// RUN: remora-opt %s | remora-opt | FileCheck %s
// RUN: remora-opt %s --mlir-print-op-generic | remora-opt | FileCheck %s

// CHECK-LABEL: @loops(
// CHECK: nest.tasks %arg0 {
// CHECK: nest.parallel %arg1 to %arg0 {
// CHECK: nest.poll
func.func @loops(%n: i64) {
  nest.tasks %n {
  ^bb0(%task: i64):
    nest.parallel %task to %n {
    ^bb0(%i: i64):
      nest.poll
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @prefix(
// CHECK: nest.prefix %arg1 to %arg2 from(%arg3 : i64) into(%arg0) [%arg4] {
// CHECK: } combine {
// CHECK: nest.prefix %arg1 to %arg2 from(%arg3 : i64) into(%arg0) [%arg4] after(%arg5 : i64) -> i64 {
func.func @prefix(%to: !llvm.ptr, %lower: i64, %upper: i64, %init: i64, %at: i64, %base: i64) {
  nest.prefix %lower to %upper from(%init : i64) into(%to) [%at] {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  %last = nest.prefix %lower to %upper from(%init : i64) into(%to) [%at]
      after(%base : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// CHECK-LABEL: @compress(
// CHECK: nest.compress %arg1 to %arg2 into(%arg0) [%arg3] {
func.func @compress(%to: !llvm.ptr, %lower: i64, %upper: i64, %start: i64, %keep: i1) {
  %end = nest.compress %lower to %upper into(%to) [%start] {
  ^bb0(%i: i64):
    nest.yield %keep, %i : i1, i64
  }
  return
}

// CHECK-LABEL: @accesses(
// CHECK: %[[X:.*]] = nest.load %arg0[%arg1 : i64] -> f32
// CHECK: %[[XS:.*]] = nest.load %arg0[%arg2 : vector<4xi64>] if %arg3 : vector<4xi1> -> vector<4xf32>
// CHECK: nest.store %[[X]] : f32, %arg0[%arg1 : i64]
// CHECK: nest.store %[[XS]] : vector<4xf32>, %arg0[%arg1 : i64] if %arg3 : vector<4xi1> {compress}
func.func @accesses(%p: !llvm.ptr, %at: i64, %offsets: vector<4xi64>, %mask: vector<4xi1>) {
  %x = nest.load %p[%at : i64] -> f32
  %xs = nest.load %p[%offsets : vector<4xi64>] if %mask : vector<4xi1> -> vector<4xf32>
  nest.store %x : f32, %p[%at : i64]
  nest.store %xs : vector<4xf32>, %p[%at : i64] if %mask : vector<4xi1> {compress}
  return
}

// CHECK-LABEL: @memory(
// CHECK: %[[SCRATCH:.*]] = nest.scratch %arg0 x f32 {perLane}
// CHECK: nest.free %[[SCRATCH]]
// CHECK: nest.global dense<[1, 2]> : tensor<2xi64>
// CHECK: nest.global @memory
// CHECK: %[[SITE:.*]] = nest.global "here"
// CHECK: nest.runtime "remoraRtReadNumbers"(%[[SITE]]) {fails, ordered} : (!llvm.ptr) -> !llvm.ptr
func.func @memory(%n: i64) {
  %scratch = nest.scratch %n x f32 {perLane}
  nest.free %scratch
  %table = nest.global dense<[1, 2]> : tensor<2xi64>
  %function = nest.global @memory
  %site = nest.global "here"
  %read = nest.runtime "remoraRtReadNumbers"(%site) {fails, ordered} : (!llvm.ptr) -> !llvm.ptr
  return
}

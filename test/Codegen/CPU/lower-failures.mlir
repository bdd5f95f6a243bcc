// RUN: remora-opt %s --convert-nest-to-llvm | FileCheck %s --implicit-check-not=remora_ext

// CHECK-DAG: llvm.mlir.global private constant @[[MESSAGE:.*]]("{0} is too large\00")
// CHECK-DAG: llvm.mlir.global private constant @[[TABLE:.*]]("\01\00\00\00\02\00\00\00")

// CHECK-LABEL: @check(
// CHECK: llvm.cond_br %arg1 weights({{.*}}), ^[[GOES_ON:.*]], ^[[FAILS:.*]]
// CHECK: ^[[FAILS]]:
// CHECK: llvm.store %arg2
// CHECK: llvm.mlir.addressof @[[MESSAGE]]
// CHECK: llvm.call @remoraRtFail(%arg0,
// CHECK: ^[[GOES_ON]]:
// CHECK-NEXT: llvm.return %arg2
func.func @check(%ok: i1, %n: i64) -> i64 {
  remora_ext.check %ok, "{0} is too large" (%n)
  return %n : i64
}

// CHECK-LABEL: @call_that_may_fail(
// CHECK: llvm.call @remoraRtCheckStack(%arg0, %arg1)
// CHECK-NEXT: llvm.load volatile %arg0
// CHECK: llvm.cond_br
func.func @call_that_may_fail(%site: !llvm.ptr) {
  nest.runtime "remoraRtCheckStack"(%site) {fails} : (!llvm.ptr) -> ()
  return
}

// CHECK-LABEL: @calls_that_cannot(
// CHECK-NEXT: llvm.call @remoraRtRetain(%arg1)
// CHECK-NEXT: llvm.call @remoraRtRelease(%arg0, %arg1)
// CHECK-NEXT: llvm.return
func.func @calls_that_cannot(%object: !llvm.ptr) {
  nest.runtime "remoraRtRetain"(%object) : (!llvm.ptr) -> ()
  nest.runtime "remoraRtRelease"(%object) : (!llvm.ptr) -> ()
  return
}

// CHECK-LABEL: @poll(
// CHECK-NEXT: llvm.load volatile %arg0
// CHECK: llvm.cond_br
func.func @poll() {
  nest.poll
  return
}

// Equal constants share a global.
// CHECK-LABEL: @table(
// CHECK: llvm.mlir.addressof @[[TABLE]]
func.func @table() -> !llvm.ptr {
  %table = nest.global dense<[1, 2]> : tensor<2xi32>
  return %table : !llvm.ptr
}

// CHECK-LABEL: @same_table(
// CHECK: llvm.mlir.addressof @[[TABLE]]
func.func @same_table() -> !llvm.ptr {
  %table = nest.global dense<[1, 2]> : tensor<2xi32>
  return %table : !llvm.ptr
}

// RUN: remora-opt %s --nest-bufferize | FileCheck %s --implicit-check-not=remora_ext

// CHECK-LABEL: @ordering(
// CHECK: %[[SORTED:.*]] = nest.runtime "remoraRtSort"(%arg0, {{.*}} {fails}
// CHECK: nest.runtime "remoraRtGrade"(%[[SORTED]], {{.*}} {fails}
// CHECK: nest.runtime "remoraRtRelease"(%[[SORTED]])
func.func private @ordering(%v: tensor<?xf32>) -> tensor<?xi64> {
  %sorted = nest.sort %v {atom = 4 : i32} : tensor<?xf32> -> tensor<?xf32>
  %grade = nest.sort %sorted {atom = 4 : i32, grade} : tensor<?xf32> -> tensor<?xi64>
  return %grade : tensor<?xi64>
}

// Input and traces must stay in order.
// CHECK-LABEL: @effects(
// CHECK: nest.runtime "remoraRtReadNumbers"{{.*}} {fails, ordered}
// CHECK: nest.runtime "remoraRtReadFile"{{.*}} {fails}
// CHECK: nest.runtime "remoraRtReadItems"{{.*}} {fails, ordered}
// CHECK: nest.runtime "remoraRtOrdinal"{{.*}} {fails}
// CHECK: nest.runtime "remoraRtTrace"{{.*}} {fails, ordered}
// CHECK: nest.runtime "remoraRtEmit"{{.*}} {fails}
func.func private @effects(%n: i64, %handle: !llvm.ptr) {
  %numbers = remora_ext.read_numbers : tensor<?xi64>
  %file = remora_ext.read_file %numbers, %numbers {atom = "F32"} : (tensor<?xi64>, tensor<?xi64>) -> tensor<?xf32>
  %items = remora_ext.read_items %n, %n, %n : tensor<?xf32>
  %part = remora_ext.ordinal %n, %n, %n, %n, %n
  remora_ext.trace %handle, "F32"
  remora_ext.emit %handle, "F32"
  return
}

// CHECK-LABEL: @pack(
// CHECK: %[[HANDLE:.*]] = nest.runtime "remoraRtAllocate"
// CHECK: nest.runtime "remoraRtRetain"(%arg0)
// CHECK: nest.store %arg0 : !llvm.ptr
// CHECK: nest.store %arg1 : f32
// CHECK: return %[[HANDLE]]
func.func private @pack(%v: tensor<?xf32>, %x: f32) -> !llvm.ptr {
  %handle = remora_ext.pack(%v, %x : tensor<?xf32>, f32)
  return %handle : !llvm.ptr
}

// CHECK-LABEL: @unpack(
// CHECK: nest.runtime "remoraRtRetain"(%[[V:.*]]) :
// CHECK: %[[X:.*]] = nest.load {{.*}} -> f32
// CHECK: return %[[V]], %[[X]]
func.func private @unpack(%handle: !llvm.ptr) -> (tensor<?xf32>, f32) {
  %v, %x = remora_ext.unpack %handle : tensor<?xf32>, f32
  return %v, %x : tensor<?xf32>, f32
}

// CHECK-LABEL: @recursive(
// CHECK: nest.runtime "remoraRtCheckStack"
// CHECK: call @recursive
// CHECK-NEXT: nest.poll
func.func private @recursive() attributes {nest.recursive} {
  call @recursive() : () -> ()
  return
}

// An argument is not copied to be a result.
// CHECK-LABEL: @entry(
// CHECK-SAME: %arg0: !llvm.ptr)
// CHECK: %[[OBJECT:.*]] = nest.runtime "remoraRtBorrow"
// CHECK: nest.runtime "remoraRtEmitArray"({{.*}}, %[[OBJECT]])
// CHECK: nest.runtime "remoraRtRelease"(%[[OBJECT]])
func.func @entry() {
  %v, %n = nest.input 0 : tensor<?xf32>, i64
  nest.output %v of [%n] {atom = 4 : i32} : tensor<?xf32>
  return
}

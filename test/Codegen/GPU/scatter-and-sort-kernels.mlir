// RUN: remora-opt %s --nest-offload=explain --split-input-file --verify-diagnostics | FileCheck %s

// CHECK-LABEL: @integer_sum(
// CHECK: gpu.func @scatter_
// CHECK: llvm.atomicrmw add
func.func private @integer_sum(%bins: tensor<?xi64>, %n: i64) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the device; kernels: scatter}}
  %out = nest.scatter %c0 to %n into(%bins : tensor<?xi64>) of %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %c0, %i : i64, i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : tensor<?xi64>
}

// -----

// The instruction for floats would flush subnormals.
// CHECK-LABEL: @float_sum(
// CHECK: gpu.func @scatter_
// CHECK-NOT: llvm.atomicrmw
// CHECK: arith.addf
// CHECK: llvm.cmpxchg
func.func private @float_sum(%bins: tensor<?xf32>, %n: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the device; kernels: scatter}}
  %out = nest.scatter %c0 to %n into(%bins : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %c0, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// -----

// A byte is changed through the word that holds it.
// CHECK-LABEL: @byte_sum(
// CHECK: gpu.func @scatter_
// CHECK: llvm.cmpxchg {{.*}}, i32
func.func private @byte_sum(%bins: tensor<?xi8>, %n: i64, %x: i8) -> tensor<?xi8> {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the device; kernels: scatter}}
  %out = nest.scatter %c0 to %n into(%bins : tensor<?xi8>) of %n [] -> tensor<?xi8> {
  ^bb0(%i: i64):
    nest.yield %c0, %x : i64, i8
  } combine {
  ^bb0(%l: i8, %r: i8):
    %both = arith.addi %l, %r : i8
    nest.yield %both : i8
  }
  return %out : tensor<?xi8>
}

// -----

// In a map, each thread makes its own scatter.
// CHECK-LABEL: @scatter_in_each_cell(
// CHECK: gpu.func @loop_
// CHECK-NOT: {{llvm.atomicrmw|llvm.cmpxchg}}
func.func private @scatter_in_each_cell(%bins: tensor<?xi64>, %n: i64) -> tensor<?x?xi64> {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the device; kernels: loop}}
  %out = nest.build %n [%n] -> tensor<?x?xi64> {
  ^bb0(%cell: i64):
    %row = nest.scatter %c0 to %n into(%bins : tensor<?xi64>) of %n [] -> tensor<?xi64> {
    ^bb0(%i: i64):
      nest.yield %cell, %i : i64, i64
    } combine {
    ^bb0(%l: i64, %r: i64):
      %both = arith.addi %l, %r : i64
      nest.yield %both : i64
    }
    nest.yield %row : tensor<?xi64>
  }
  return %out : tensor<?x?xi64>
}

// -----

// The host launches a round of merges for each length of run.
// CHECK-LABEL: @sort(
// CHECK: scf.while
// CHECK: call @remora.launch.
// CHECK: gpu.func @merge_
// CHECK: arith.cmpf ult
func.func private @sort(%v: tensor<?xf32>) -> tensor<?xf32> {
  // expected-remark @below {{loop nest on the device; kernels: merge}}
  %out = nest.sort %v {atom = 4 : i32} : tensor<?xf32> -> tensor<?xf32>
  return %out : tensor<?xf32>
}

// -----

// CHECK-LABEL: @grade(
// CHECK: gpu.func @map_
// CHECK: gpu.func @merge_
// CHECK: arith.cmpi ult, {{.*}} : i8
func.func private @grade(%v: tensor<?xi8>) -> tensor<?xi64> {
  // expected-remark @below {{loop nest on the device; kernels: map, merge}}
  %out = nest.sort %v {atom = 2 : i32, grade} : tensor<?xi8> -> tensor<?xi64>
  return %out : tensor<?xi64>
}

// RUN: remora-opt %s --canonicalize | FileCheck %s

// CHECK-LABEL: @counts(
// CHECK-DAG: %[[SIX:.*]] = arith.constant 6
// CHECK-DAG: %[[ZERO:.*]] = arith.constant 0
// CHECK-DAG: %[[OVERFLOW:.*]] = arith.constant -1
// CHECK: %[[OPEN:.*]] = nest.count
// CHECK: return %[[SIX]], %[[ZERO]], %arg0, %[[OVERFLOW]], %[[OPEN]]
func.func @counts(%n: i64) -> (i64, i64, i64, i64, i64) {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  %c2 = arith.constant 2 : i64
  %c3 = arith.constant 3 : i64
  %huge = arith.constant 0x4000000000000000 : i64
  %known = nest.count [%c2, %c3]
  %empty = nest.count [%n, %c0]
  %same = nest.count [%c1, %n]
  %overflow = nest.count [%huge, %c3]
  %open = nest.count [%c2, %n]
  return %known, %empty, %same, %overflow, %open : i64, i64, i64, i64, i64
}

// CHECK-LABEL: @unused_result(
// CHECK: nest.build %arg0[] -> tensor<?xi64> {
func.func @unused_result(%n: i64, %v: tensor<?xf32>) -> tensor<?xi64> {
  %rows, %indices = nest.build %n [%n] -> tensor<?x?xf32>, tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %v, %i : tensor<?xf32>, i64
  }
  return %indices : tensor<?xi64>
}

// CHECK-LABEL: @read_of_a_table(
// CHECK: %[[KNOWN:.*]] = arith.constant 20
// CHECK: %[[OPEN:.*]] = nest.read %{{.*}}[%arg0]
// CHECK: return %[[KNOWN]], %[[OPEN]]
func.func @read_of_a_table(%i: i64) -> (i64, i64) {
  %c1 = arith.constant 1 : i64
  %c2 = arith.constant 2 : i64
  %table = nest.table dense<[10, 20]> : tensor<2xi64> -> tensor<?xi64>
  %known = nest.read %table[%c1] of [%c2] : tensor<?xi64>
  %open = nest.read %table[%i] of [%c2] : tensor<?xi64>
  return %known, %open : i64, i64
}

// CHECK-LABEL: @read_of_a_stack(
// CHECK-NOT: nest.stack
// CHECK: %[[CHOSEN:.*]] = arith.select %{{.*}}, %arg1, %arg0
// CHECK: return %arg1, %[[CHOSEN]]
func.func @read_of_a_stack(%x: f32, %y: f32, %i: i64) -> (f32, f32) {
  %c1 = arith.constant 1 : i64
  %c2 = arith.constant 2 : i64
  %stack = nest.stack(%x, %y) [] : (f32, f32) -> tensor<?xf32>
  %known = nest.read %stack[%c1] of [%c2] : tensor<?xf32>
  %open = nest.read %stack[%i] of [%c2] : tensor<?xf32>
  return %known, %open : f32, f32
}

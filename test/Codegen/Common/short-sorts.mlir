// RUN: env REMORA_LOG=sorts remora-opt %s --nest-fuse=steps=sorts \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// A NaN goes last.
// CHECK-LABEL: @floats(
// CHECK-DAG: %[[GREATER:.*]] = arith.cmpf ugt, %arg0, %arg1
// CHECK-DAG: %[[NUMBER:.*]] = arith.cmpf ord, %arg1, %arg1
// CHECK: %[[SWAPS:.*]] = arith.andi %[[GREATER]], %[[NUMBER]]
// CHECK: %[[LOW:.*]] = arith.select %[[SWAPS]], %arg1, %arg0
// CHECK: %[[HIGH:.*]] = arith.select %[[SWAPS]], %arg0, %arg1
// CHECK: nest.stack(%[[LOW]], %[[HIGH]])
func.func @floats(%x: f32, %y: f32) -> tensor<?xf32> {
  %v = nest.stack(%x, %y) [] : (f32, f32) -> tensor<?xf32>
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} sorts: applied
  %out = nest.sort %v {atom = 4 : i32} : tensor<?xf32> -> tensor<?xf32>
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @grade_of_bytes(
// CHECK-COUNT-3: arith.cmpi ugt
// CHECK: nest.stack({{.*}} : (i64, i64, i64) -> tensor<?xi64>
func.func @grade_of_bytes(%x: i8, %y: i8, %z: i8) -> tensor<?xi64> {
  %v = nest.stack(%x, %y, %z) [] : (i8, i8, i8) -> tensor<?xi8>
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} sorts: applied
  %out = nest.sort %v {atom = 2 : i32, grade} : tensor<?xi8> -> tensor<?xi64>
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @nine(
// CHECK-COUNT-36: arith.cmpi sgt
// CHECK-NOT: nest.sort
func.func @nine(%x: i64) -> tensor<?xi64> {
  %c9 = arith.constant 9 : i64
  %v = nest.build %c9 [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %y = arith.xori %x, %i : i64
    nest.yield %y : i64
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} sorts: applied
  %out = nest.sort %v {atom = 0 : i32} : tensor<?xi64> -> tensor<?xi64>
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @others(
// CHECK-COUNT-3: nest.sort
func.func @others(%v: tensor<?xi64>) -> (tensor<?xi64>, tensor<?xi64>, tensor<?xi64>) {
  %c0 = arith.constant 0 : i64
  %c10 = arith.constant 10 : i64
  %ten = nest.build %c10 [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  %none = nest.build %c0 [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} sorts: not applied, because its length is not known
  %unknown = nest.sort %v {atom = 0 : i32} : tensor<?xi64> -> tensor<?xi64>
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} sorts: not applied, because it is empty or too long
  %long = nest.sort %ten {atom = 0 : i32} : tensor<?xi64> -> tensor<?xi64>
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} sorts: not applied, because it is empty or too long
  %empty = nest.sort %none {atom = 0 : i32} : tensor<?xi64> -> tensor<?xi64>
  return %unknown, %long, %empty : tensor<?xi64>, tensor<?xi64>, tensor<?xi64>
}

// RUN: env REMORA_LOG=updates remora-opt %s --nest-fuse=steps=updates \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @one_item(
// CHECK-NEXT: %[[OLD:.*]] = nest.read %arg0[%arg2]
// CHECK-NEXT: %[[NEW:.*]] = arith.addf %[[OLD]], %arg3
// CHECK-NEXT: %[[OUT:.*]] = nest.insert %[[NEW]] into %arg0[%arg2]
// CHECK-NEXT: return %[[OUT]]
func.func @one_item(%v: tensor<?xf32>, %n: i64, %at: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} updates: applied
  %out = nest.scatter %c0 to %c1 into(%v : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %at, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @five_items(
// CHECK: nest.scatter
func.func @five_items(%v: tensor<?xf32>, %n: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c5 = arith.constant 5 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} updates: not applied, because it is too long
  %out = nest.scatter %c0 to %c5 into(%v : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %i, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// RUN: remora-opt %s --nest-find-identities | FileCheck %s

// A sum starts from -0.0, and its init is combined once, on the left.
// CHECK-LABEL: @sum
// CHECK: %[[ZERO:.*]] = arith.constant -0.0
// CHECK: %[[SUM:.*]] = nest.reduce {{.*}}(%[[ZERO]] : f32)
// CHECK: {commutative}
// CHECK: arith.addf %arg2, %[[SUM]]
func.func @sum(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %out = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%j: i64):
    %x = nest.read %v[%j] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : f32
}

// Any other operator gets a flag, and keeps its order.
// CHECK-LABEL: @no_identity
// CHECK: :2 = nest.reduce {{.*}}i1
// CHECK-NOT: commutative
// CHECK: return
func.func @no_identity(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %out = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%j: i64):
    %x = nest.read %v[%j] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = math.copysign %l, %r : f32
    nest.yield %both : f32
  }
  return %out : f32
}

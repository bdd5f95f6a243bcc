// RUN: remora-opt %s --nest-find-identities | FileCheck %s

// Each part has an identity of its own.
// CHECK-LABEL: @two_parts(
// CHECK: %[[ONE:.*]] = arith.constant 1 : i64
// CHECK: %[[LEAST:.*]] = arith.constant -9223372036854775808
// CHECK: nest.reduce {{.*}} from(%[[ONE]], %[[LEAST]] : i64, i64)
// CHECK: } {commutative}
func.func @two_parts(%n: i64, %z: i64) -> (i64, i64) {
  %c0 = arith.constant 0 : i64
  %out:2 = nest.reduce %c0 to %n from(%z, %z : i64, i64) -> i64, i64 {
  ^bb0(%i: i64):
    nest.yield %i, %i : i64, i64
  } combine {
  ^bb0(%l0: i64, %l1: i64, %r0: i64, %r1: i64):
    %product = arith.muli %l0, %r0 : i64
    %most = arith.maxsi %l1, %r1 : i64
    nest.yield %product, %most : i64, i64
  }
  return %out#0, %out#1 : i64, i64
}

// An operator that chooses an operand gets the item's index, with -1 for no item.
// CHECK-LABEL: @choice(
// CHECK: %[[NONE:.*]] = arith.constant -1 : i64
// CHECK: nest.reduce {{.*}} from(%{{.*}}, %[[NONE]] : f32, i64)
// CHECK-NEXT: ^bb0(%[[I:.*]]: i64):
// CHECK: nest.yield %{{.*}}, %[[I]]
// CHECK: } {position = 1 : i32}
// CHECK: scf.if
func.func @choice(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %out = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %less = arith.cmpf olt, %l, %r : f32
    %least = arith.select %less, %l, %r : f32
    nest.yield %least : f32
  }
  return %out : f32
}

// A start that never displaces an item is an identity already.
// CHECK-LABEL: @argmax(
// CHECK: %[[LOWEST:.*]] = arith.constant 0xFF800000
// CHECK: nest.reduce {{.*}} from(%[[LOWEST]], %c0_i64 : f32, i64)
// CHECK-NOT: arith.ori
// CHECK: } {position = 1 : i32}
func.func @argmax(%v: tensor<?xf32>, %n: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %lowest = arith.constant 0xFF800000 : f32
  %out:2 = nest.reduce %c0 to %n from(%lowest, %c0 : f32, i64) -> f32, i64 {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    nest.yield %x, %i : f32, i64
  } combine {
  ^bb0(%l: f32, %at: i64, %r: f32, %other: i64):
    %wins = arith.cmpf ogt, %r, %l : f32
    %most = arith.select %wins, %r, %l : f32
    %where = arith.select %wins, %other, %at : i64
    nest.yield %most, %where : f32, i64
  }
  return %out#1 : i64
}

// An operator that may fail runs only on two real items.
// CHECK-LABEL: @may_fail(
// CHECK: nest.reduce {{.*}} -> i64, i1
// CHECK: combine {
// CHECK: %[[HAS_BOTH:.*]] = arith.andi
// CHECK-NEXT: scf.if %[[HAS_BOTH]]
// CHECK-NEXT: arith.divsi
func.func @may_fail(%n: i64, %z: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %out = nest.reduce %c0 to %n from(%z : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.divsi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : i64
}

// CHECK-LABEL: @running_sum(
// CHECK: %[[ZERO:.*]] = arith.constant 0 : i64
// CHECK: nest.scan %arg0 from(%[[ZERO]] : i64)
func.func @running_sum(%n: i64) -> tensor<?xi64> {
  %out = nest.scan %n -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : tensor<?xi64>
}

// The flag has no result.
// CHECK-LABEL: @other_scan(
// CHECK: nest.scan %arg0 from(%{{.*}}, %false : f32, i1) -> tensor<?xf32> {
// CHECK: nest.yield %arg1, %true
func.func @other_scan(%n: i64, %x: f32) -> tensor<?xf32> {
  %out = nest.scan %n -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = math.copysign %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @started_scan(
// CHECK-NEXT: nest.scan %arg0 from(%arg1 : i64)
func.func @started_scan(%n: i64, %identity: i64) -> tensor<?xi64> {
  %out = nest.scan %n from(%identity : i64) -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : tensor<?xi64>
}

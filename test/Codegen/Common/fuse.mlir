// RUN: remora-opt %s --nest-fuse | FileCheck %s

// A costly producer moves into its only reader.
// CHECK-LABEL: @map_into_reduce
// CHECK-NOT: nest.build
// CHECK: nest.reduce
// CHECK: math.exp
func.func @map_into_reduce(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %out = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%j: i64):
    %x = nest.read %e[%j] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : f32
}

// Read under a second loop, it is computed once beforehand.
// CHECK-LABEL: @no_repeated_work
// CHECK: %[[E:.*]] = nest.build
// CHECK: math.exp
// CHECK: nest.reduce
// CHECK-NOT: math.exp
// CHECK: nest.read %[[E]]
func.func @no_repeated_work(%v: tensor<?xf32>, %n: i64, %z: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %a = nest.read %v[%i] of [%n] : tensor<?xf32>
    %s = nest.reduce %c0 to %n from(%z : f32) -> f32 {
    ^bb0(%j: i64):
      %x = nest.read %e[%j] of [%n] : tensor<?xf32>
      %p = arith.mulf %a, %x : f32
      nest.yield %p : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %s : f32
  }
  return %out : tensor<?xf32>
}

// An invariant reduction runs once, before the loop.
// CHECK-LABEL: @invariant_reduce
// CHECK: nest.reduce
// CHECK: nest.build
// CHECK-NOT: nest.reduce
// CHECK: return
func.func @invariant_reduce(%v: tensor<?xf32>, %n: i64, %z: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %s = nest.reduce %c0 to %n from(%z : f32) -> f32 {
    ^bb0(%j: i64):
      %x = nest.read %v[%j] of [%n] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    %a = nest.read %v[%i] of [%n] : tensor<?xf32>
    %q = arith.divf %a, %s : f32
    nest.yield %q : f32
  }
  return %out : tensor<?xf32>
}

// Two reductions of one array share a pass.
// CHECK-LABEL: @siblings
// CHECK: :2 = nest.reduce
// CHECK-NOT: nest.reduce
// CHECK: return
func.func @siblings(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %a = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%j: i64):
    %x = nest.read %v[%j] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  %b = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%j: i64):
    %x = nest.read %v[%j] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.mulf %l, %r : f32
    nest.yield %both : f32
  }
  %out = arith.subf %a, %b : f32
  return %out : f32
}

// The range of the index proves the check.
// CHECK-LABEL: @proved_check
// CHECK-NOT: remora_ext.check
// CHECK: return
func.func @proved_check(%v: tensor<?xf32>, %n: i64, %z: f32) -> tensor<?xf32> {
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %ok = arith.cmpi slt, %i, %n : i64
    remora_ext.check %ok, "out of range" ()
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = arith.negf %x : f32
    nest.yield %y : f32
  }
  return %out : tensor<?xf32>
}

// A check still runs at the indices that nothing reads.
// CHECK-LABEL: @unread_check
// CHECK: nest.build
// CHECK: remora_ext.check
func.func @unread_check(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %c9 = arith.constant 9 : i64
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %ok = arith.cmpi slt, %i, %c9 : i64
    remora_ext.check %ok, "out of range" ()
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = arith.negf %x : f32
    nest.yield %y : f32
  }
  %out = nest.read %e[%c0] of [%n] : tensor<?xf32>
  return %out : f32
}

// RUN: env REMORA_LOG=hoist remora-opt %s --nest-fuse=steps=hoist \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// If the loop never runs, the reduction has no items.
// CHECK-LABEL: @reduction(
// CHECK: %[[RUNS:.*]] = arith.cmpi sgt, %arg2, %c0_i64
// CHECK: %[[UPPER:.*]] = arith.select %[[RUNS]], %arg1, %c0_i64
// CHECK: %[[SUM:.*]] = nest.reduce %c0_i64 to %[[UPPER]]
// CHECK: nest.build %arg2
// CHECK: nest.yield %[[SUM]]
func.func @reduction(%v: tensor<?xf32>, %n: i64, %m: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %m [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} hoist: applied
    %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %x = nest.read %v[%k] of [%n] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @costly_map(
// CHECK: %[[EXTENT:.*]] = arith.select
// CHECK: %[[E:.*]] = nest.build %[[EXTENT]]
// CHECK: nest.build %arg2
// CHECK: nest.yield %[[E]]
func.func @costly_map(%v: tensor<?xf32>, %n: i64, %m: i64) -> tensor<?x?xf32> {
  %out = nest.build %m [%n] -> tensor<?x?xf32> {
  ^bb0(%row: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} hoist: applied
    %e = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%i: i64):
      %x = nest.read %v[%i] of [%n] : tensor<?xf32>
      %y = math.exp %x : f32
      nest.yield %y : f32
    }
    nest.yield %e : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// A read may be out of range if the loop never runs.
// CHECK-LABEL: @scalars(
// CHECK: math.exp
// CHECK: nest.build
// CHECK: nest.read
func.func @scalars(%v: tensor<?xf32>, %n: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %first = nest.read %v[%c0] of [%n] : tensor<?xf32>
    %e = math.exp %x : f32
    %y = arith.addf %first, %e : f32
    nest.yield %y : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @dependent(
// CHECK: nest.build
// CHECK: nest.reduce
func.func @dependent(%v: tensor<?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} hoist: not applied, because it depends on the loop
    %sum = nest.reduce %c0 to %i from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %x = nest.read %v[%k] of [%n] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @guarded(
// CHECK: nest.build
// CHECK: remora_ext.check
// CHECK: nest.reduce
func.func @guarded(%v: tensor<?xf32>, %n: i64, %limit: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c100 = arith.constant 100 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %ok = arith.cmpi slt, %i, %limit : i64
    remora_ext.check %ok, "too short" ()
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} hoist: not applied, because it has an effect, or a check guards it
    %sum = nest.reduce %c0 to %c100 from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %x = nest.read %v[%k] of [%n] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// A check that is the same in every step is made once, if there is a step.
// CHECK-LABEL: @checking(
// CHECK: %[[PASSES:.*]] = arith.ori
// CHECK-NEXT: %[[STILL:.*]] = arith.ori %{{.*}}, %[[PASSES]]
// CHECK-NEXT: remora_ext.check %[[STILL]]
// CHECK: nest.reduce
// CHECK-NOT: remora_ext.check
// CHECK: nest.build
func.func @checking(%n: i64, %ok: i1) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} hoist: applied
    %sum = nest.reduce %c0 to %n from(%c0 : i64) -> i64 {
    ^bb0(%k: i64):
      remora_ext.check %ok, "failed" ()
      nest.yield %k : i64
    } combine {
    ^bb0(%l: i64, %r: i64):
      %both = arith.addi %l, %r : i64
      nest.yield %both : i64
    }
    nest.yield %sum : i64
  }
  return %out : tensor<?xi64>
}

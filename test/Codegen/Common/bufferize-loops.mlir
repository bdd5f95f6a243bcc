// RUN: remora-opt %s --nest-bufferize | FileCheck %s

// A row is built in its place in the matrix.
// CHECK-LABEL: @cell_in_place(
// CHECK-NOT: nest.scratch
// CHECK: nest.parallel
// CHECK: nest.parallel
// CHECK: nest.store
// CHECK-NOT: nest.parallel
func.func private @cell_in_place(%n: i64) -> tensor<?x?xi64> {
  %out = nest.build %n [%n] -> tensor<?x?xi64> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xi64> {
    ^bb0(%j: i64):
      nest.yield %j : i64
    }
    nest.yield %row : tensor<?xi64>
  }
  return %out : tensor<?x?xi64>
}

// CHECK-LABEL: @cell_copied(
// CHECK: nest.parallel
// CHECK: nest.parallel
// CHECK: %[[X:.*]] = nest.load {{.*}} -> f32
// CHECK: nest.store %[[X]]
func.func private @cell_copied(%v: tensor<?xf32>, %n: i64) -> tensor<?x?xf32> {
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    nest.yield %v : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @contract(
// CHECK: %[[OBJECT:.*]] = nest.runtime "remoraRtAllocate"
// CHECK: nest.contract[%arg1, %arg2] rows [0] column 1 depth %arg2 from %{{.*}} : f32[] left {
// CHECK: nest.load
// CHECK: right {
// CHECK: nest.load
// CHECK: finish {
// CHECK-NEXT: ^bb0(%[[I:.*]]: i64, %[[J:.*]]: i64, %[[TOTAL:.*]]: f32):
// CHECK: %[[ROW:.*]] = arith.muli %[[I]], %arg2
// CHECK: %[[AT:.*]] = arith.addi %[[ROW]], %[[J]]
// CHECK: nest.store %[[TOTAL]] : f32, %{{.*}}[%[[AT]] : i64]
// CHECK-NEXT: nest.yield{{$}}
// CHECK: return %[[OBJECT]]
func.func private @contract(%a: tensor<?x?xf32>, %m: i64, %n: i64) -> tensor<?x?xf32> {
  %zero = arith.constant -0.0 : f32
  %out = nest.contract [%m, %n] rows [0] column 1 depth %n from %zero : f32 [] -> tensor<?x?xf32>
  left {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %x = nest.read %a[%i, %k] of [%m, %n] : tensor<?x?xf32>
    nest.yield %x : f32
  } right {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %y = nest.read %a[%k, %j] of [%m, %n] : tensor<?x?xf32>
    nest.yield %y : f32
  } term {
  ^bb0(%x: f32, %y: f32):
    %product = arith.mulf %x, %y : f32
    nest.yield %product : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } finish {
  ^bb0(%i: i64, %j: i64, %total: f32):
    nest.yield %total : f32
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @scan(
// CHECK: %[[OBJECT:.*]] = nest.runtime "remoraRtAllocate"
// CHECK: nest.prefix %{{.*}} to %arg0 from(%c0_i64 : i64)
// CHECK: return %[[OBJECT]]
func.func private @scan(%n: i64) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  %out = nest.scan %n from(%c0 : i64) -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : tensor<?xi64>
}

// A filter has room for every item, unless they are so many that it counts them, and gives back
// what it does not use.
// CHECK-LABEL: @filter(
// CHECK: %[[ROOM:.*]] = scf.if
// CHECK: nest.reduce
// CHECK: } else {
// CHECK-NEXT: scf.yield %arg0
// CHECK: %[[OBJECT:.*]] = nest.runtime "remoraRtAllocate"(%[[ROOM]],
// CHECK: %[[END:.*]] = nest.compress
// CHECK: %[[BYTES:.*]] = arith.muli %[[END]]
// CHECK: nest.runtime "remoraRtShrink"(%[[OBJECT]], %[[BYTES]])
// CHECK: return %[[END]], %[[OBJECT]]
func.func private @filter(%n: i64, %keep: i1) -> (i64, tensor<?xi64>) {
  %count, %kept = nest.filter %n -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %keep, %i : i1, i64
  }
  return %count, %kept : i64, tensor<?xi64>
}

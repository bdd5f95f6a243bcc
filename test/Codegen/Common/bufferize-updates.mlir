// RUN: remora-opt %s --nest-bufferize | FileCheck %s

// The function owns the destination, which is copied at most once, before the loop.
// CHECK-LABEL: @scatter(
// CHECK-NOT: Retain
// CHECK: %[[OWN:.*]] = nest.runtime "remoraRtMakeUnique"(%arg0,
// CHECK: scf.for
// CHECK-NOT: nest.runtime
// CHECK: %[[OLD:.*]] = nest.load {{.*}} -> f32
// CHECK: %[[NEW:.*]] = arith.addf %[[OLD]], %arg2
// CHECK: nest.store %[[NEW]]
// CHECK-NOT: nest.runtime
// CHECK: return %[[OWN]]
func.func private @scatter(%v: tensor<?xf32>, %n: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %out = nest.scatter %c0 to %n into(%v : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %i, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// Nothing else can refer to a new array, so its last use just writes to it.
// CHECK-LABEL: @last_use(
// CHECK: %[[NEW:.*]] = nest.runtime "remoraRtAllocate"
// CHECK-NOT: nest.runtime
// CHECK: nest.store %arg1
// CHECK-NOT: nest.runtime
// CHECK: return %[[NEW]]
func.func private @last_use(%n: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %empty = nest.empty [%n] : tensor<?xf32>
  %out = nest.insert %x into %empty[%c0] of [%n] : f32 into tensor<?xf32>
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @still_needed(
// CHECK: %[[NEW:.*]] = nest.runtime "remoraRtAllocate"
// CHECK: nest.runtime "remoraRtRetain"(%[[NEW]])
// CHECK: %[[OWN:.*]] = nest.runtime "remoraRtMakeUnique"(%[[NEW]],
// CHECK: return %[[NEW]], %[[OWN]]
func.func private @still_needed(%n: i64, %x: f32) -> (tensor<?xf32>, tensor<?xf32>) {
  %c0 = arith.constant 0 : i64
  %empty = nest.empty [%n] : tensor<?xf32>
  %out = nest.insert %x into %empty[%c0] of [%n] : f32 into tensor<?xf32>
  return %empty, %out : tensor<?xf32>, tensor<?xf32>
}

// CHECK-LABEL: @read_then_insert(
// CHECK: remoraRtMakeUnique
// CHECK: scf.for
// CHECK-NOT: {{iter_args|nest.runtime}}
// CHECK: return
func.func private @read_then_insert(%v: tensor<?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  %out = scf.for %i = %c0 to %n step %c1 iter_args(%old = %v) -> tensor<?xf32> : i64 {
    %x = nest.read %old[%c0] of [%n] : tensor<?xf32>
    %new = nest.insert %x into %old[%i] of [%n] : f32 into tensor<?xf32>
    scf.yield %new : tensor<?xf32>
  }
  return %out : tensor<?xf32>
}

// The read must see the array as it was before the insert.
// CHECK-LABEL: @insert_then_read(
// CHECK: scf.for {{.*}} iter_args(%[[OLD:[^ ]*]] =
// CHECK: nest.runtime "remoraRtRetain"(%[[OLD]])
// CHECK: nest.runtime "remoraRtMakeUnique"(%[[OLD]],
// CHECK: nest.load {{.*}} -> f32
// CHECK: nest.runtime "remoraRtRelease"(%[[OLD]])
func.func private @insert_then_read(%v: tensor<?xf32>, %n: i64, %first: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  %out:2 = scf.for %i = %c0 to %n step %c1 iter_args(%old = %v, %x = %first) -> (tensor<?xf32>, f32) : i64 {
    %new = nest.insert %x into %old[%i] of [%n] : f32 into tensor<?xf32>
    %replaced = nest.read %old[%i] of [%n] : tensor<?xf32>
    scf.yield %new, %replaced : tensor<?xf32>, f32
  }
  return %out#0 : tensor<?xf32>
}

// CHECK-LABEL: @replaced_handle(
// CHECK: remoraRtMakeUnique
// CHECK: nest.runtime "remoraRtRetain"(%arg2)
// CHECK: %[[OLD:.*]] = nest.load
// CHECK: nest.runtime "remoraRtRelease"(%[[OLD]])
// CHECK: nest.store %arg2
func.func private @replaced_handle(%v: tensor<?x!llvm.ptr>, %n: i64, %handle: !llvm.ptr) -> tensor<?x!llvm.ptr> {
  %c0 = arith.constant 0 : i64
  %out = nest.insert %handle into %v[%c0] of [%n] : !llvm.ptr into tensor<?x!llvm.ptr>
  return %out : tensor<?x!llvm.ptr>
}

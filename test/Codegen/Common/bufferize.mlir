// RUN: remora-opt %s --nest-bufferize | FileCheck %s

// An array that is only read is scratch memory, freed after its last use.
// CHECK-LABEL: @temporary
// CHECK: %[[E:.*]] = nest.scratch
// CHECK: nest.parallel
// CHECK: nest.store {{.*}}%[[E]]
// CHECK: nest.load %[[E]]
// CHECK: nest.free %[[E]]
func.func private @temporary(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %out = nest.read %e[%c0] of [%n] : tensor<?xf32>
  return %out : f32
}

// A result is an object, which the caller then owns.
// CHECK-LABEL: @result
// CHECK: %[[OBJECT:.*]] = nest.runtime "{{.*}}Allocate"
// CHECK-NOT: Release
// CHECK: return %[[OBJECT]]
func.func private @result(%v: tensor<?xf32>, %n: i64, %z: f32) -> tensor<?xf32> {
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  return %e : tensor<?xf32>
}

// An argument is borrowed, so returning it takes a reference.
// CHECK-LABEL: @argument
// CHECK: nest.runtime "{{.*}}Retain"(%arg0)
// CHECK: return %arg0
func.func private @argument(%v: tensor<?xf32>, %n: i64, %z: f32) -> tensor<?xf32> {
  return %v : tensor<?xf32>
}

// RUN: env REMORA_LOG=scratch remora-opt %s --nest-optimize-loops=steps=scratch \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @out_of_two_loops(
// CHECK: %[[SCRATCH:.*]] = nest.scratch %c8_i64
// CHECK-NEXT: nest.parallel
// CHECK: nest.parallel
// CHECK: }
// CHECK-NEXT: nest.yield
// CHECK-NEXT: }
// CHECK-NEXT: nest.free %[[SCRATCH]]
func.func @out_of_two_loops(%n: i64) {
  %c0 = arith.constant 0 : i64
  %c8 = arith.constant 8 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} scratch: applied
      %scratch = nest.scratch %c8 x f32
      nest.free %scratch
      nest.yield
    }
    nest.yield
  }
  return
}

// A loop that never runs allocates nothing.
// CHECK-LABEL: @unknown_size(
// CHECK: %[[COUNT:.*]] = arith.select %{{.*}}, %arg1, %c0_i64
// CHECK-NEXT: nest.scratch %[[COUNT]]
// CHECK-NEXT: nest.parallel
func.func @unknown_size(%n: i64, %size: i64) {
  %c0 = arith.constant 0 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} scratch: applied
    %scratch = nest.scratch %size x f32
    nest.free %scratch
    nest.yield
  }
  return
}

// CHECK-LABEL: @growing(
// CHECK: nest.parallel
// CHECK: nest.scratch
func.func @growing(%n: i64) {
  %c0 = arith.constant 0 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} scratch: not applied, because its size differs from step to step
    %scratch = nest.scratch %i x f32
    nest.free %scratch
    nest.yield
  }
  return
}

// CHECK-LABEL: @in_a_task(
// CHECK: nest.tasks
// CHECK: nest.scratch
func.func @in_a_task(%n: i64) {
  %c8 = arith.constant 8 : i64
  nest.tasks %n {
  ^bb0(%task: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} scratch: not applied, because each task needs its own
    %scratch = nest.scratch %c8 x f32
    nest.free %scratch
    nest.yield
  }
  return
}

// RUN: remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=512" | FileCheck %s --check-prefix=LANES
// RUN: remora-opt %s --nest-optimize-loops="steps=tasks" | FileCheck %s --check-prefix=TASKS

// Whole vectors come first, then a masked tail.
// LANES-LABEL: @negate
// LANES: nest.load %arg0[%{{[^ ]*}} : i64] -> vector<{{[0-9]+}}xf32>
// LANES: nest.load %arg0[{{.*}}] if {{.*}} -> vector<{{[0-9]+}}xf32>
// TASKS-LABEL: @negate
// TASKS: nest.tasks
// TASKS: nest.parallel
func.func @negate(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    %y = arith.negf %x : f32
    nest.store %y : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// TASKS-LABEL: @little_work
// TASKS-NOT: nest.tasks
func.func @little_work(%to: !llvm.ptr) {
  %c0 = arith.constant 0 : i64
  %c100 = arith.constant 100 : i64
  nest.parallel %c0 to %c100 {
  ^bb0(%i: i64):
    nest.store %i : i64, %to[%i : i64]
    nest.yield
  }
  return
}

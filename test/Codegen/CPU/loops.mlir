// RUN: remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=512" | FileCheck %s --check-prefix=LANES
// RUN: remora-opt %s --nest-optimize-loops="steps=tasks" | FileCheck %s --check-prefix=TASKS
// RUN: remora-opt %s --nest-optimize-loops="steps=sweeps" | FileCheck %s --check-prefix=SWEEPS
// RUN: remora-opt %s --nest-optimize-loops="steps=tiles" | FileCheck %s --check-prefix=TILES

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

// Rows go a block at a time into each chunk's totals, unless they are few.
// TASKS-LABEL: @column_sums
// SWEEPS-LABEL: @column_sums
// SWEEPS: scf.if
// SWEEPS: nest.tasks
// SWEEPS: scf.for
// SWEEPS: nest.parallel
// SWEEPS: nest.reduce
// SWEEPS: {partial}
// SWEEPS: } else {
// SWEEPS: } else {
// SWEEPS-NEXT: nest.parallel
func.func @column_sums(%from: !llvm.ptr, %to: !llvm.ptr, %rows: i64, %columns: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %columns {
  ^bb0(%j: i64):
    %sum = nest.reduce %c0 to %rows from(%zero : f32) -> f32 {
    ^bb0(%i: i64):
      %row = arith.muli %i, %columns overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      nest.yield %x : f32
    } combine {
    ^bb0(%a: f32, %b: f32):
      %c = arith.addf %a, %b : f32
      nest.yield %c : f32
    }
    nest.store %sum : f32, %to[%j : i64]
    nest.yield
  }
  return
}

// TILES-LABEL: @transpose
// TILES: scf.for
// TILES: scf.for
// TILES: nest.parallel
// TILES: nest.parallel
func.func @transpose(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      %jn = arith.muli %j, %n overflow<nsw> : i64
      %source = arith.addi %jn, %i overflow<nsw> : i64
      %x = nest.load %from[%source : i64] -> f32
      %in = arith.muli %i, %n overflow<nsw> : i64
      %target = arith.addi %in, %j overflow<nsw> : i64
      nest.store %x : f32, %to[%target : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// Within a segment, a rotation is a plain load with no test.
// LANES-LABEL: @rotate
// LANES: scf.while
// LANES: scf.for
// LANES-NOT: scf.if
// LANES: nest.load %arg0[%{{[^ ]*}} : i64] -> vector<16xf32>
func.func @rotate(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64, %by: i64) {
  %c0 = arith.constant 0 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %ahead = arith.addi %i, %by overflow<nsw> : i64
    %fits = arith.cmpi slt, %ahead, %n : i64
    %wrapped = arith.subi %ahead, %n overflow<nsw> : i64
    %at = arith.select %fits, %ahead, %wrapped : i64
    %x = nest.load %from[%at : i64] -> f32
    nest.store %x : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// RUN: %python %S/../Inputs/repeat.py %s > %t.mlir
// RUN: env REMORA_LOG=unroll remora-opt %t.mlir --nest-fuse=steps=unroll \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @short_map(
// CHECK: nest.stack(%c0_i64, %c1_i64, %c2_i64, %c3_i64)
func.func @short_map() -> tensor<?xi64> {
  %c4 = arith.constant 4 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: applied
  %out = nest.build %c4 [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  return %out : tensor<?xi64>
}

// The items stay in order, after the init.
// CHECK-LABEL: @short_reduction(
// CHECK: %[[X:.*]] = nest.read %arg0[%c1_i64]
// CHECK: %[[FIRST:.*]] = arith.addf %arg1, %[[X]]
// CHECK: %[[Y:.*]] = nest.read %arg0[%c2_i64]
// CHECK: %[[SECOND:.*]] = arith.addf %[[FIRST]], %[[Y]]
// CHECK-NEXT: return %[[SECOND]]
func.func @short_reduction(%v: tensor<?xf32>, %init: f32) -> f32 {
  %c1 = arith.constant 1 : i64
  %c3 = arith.constant 3 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: applied
  %out = nest.reduce %c1 to %c3 from(%init : f32) -> f32 {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%c3] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : f32
}

// CHECK-LABEL: @short_loop(
// CHECK-NOT: scf.for
// CHECK-COUNT-8: math.exp
// CHECK-NEXT: return
func.func @short_loop(%init: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  %c8 = arith.constant 8 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: applied
  %out = scf.for %i = %c0 to %c8 step %c1 iter_args(%x = %init) -> f32 : i64 {
    %y = math.exp %x : f32
    scf.yield %y : f32
  }
  return %out : f32
}

// CHECK-LABEL: @other_maps(
// CHECK-COUNT-3: nest.build
func.func @other_maps(%n: i64) -> (tensor<?xi64>, tensor<?xi64>, tensor<?xi64>) {
  %c0 = arith.constant 0 : i64
  %c5 = arith.constant 5 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because its length is not known
  %unknown = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because it is too long
  %long = nest.build %c5 [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because it has no cells
  %empty = nest.build %c0 [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  return %unknown, %long, %empty : tensor<?xi64>, tensor<?xi64>, tensor<?xi64>
}

// CHECK-LABEL: @large_cells(
// CHECK: nest.build %c2_i64
func.func @large_cells(%v: tensor<?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c2 = arith.constant 2 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because its cells are large
  %out = nest.build %c2 [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    nest.yield %v : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @long_reduction(
// CHECK: nest.reduce
func.func @long_reduction() -> i64 {
  %c0 = arith.constant 0 : i64
  %c9 = arith.constant 9 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because it is too long
  %out = nest.reduce %c0 to %c9 from(%c0 : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : i64
}

// CHECK-LABEL: @large_body(
// CHECK: scf.for
func.func @large_body(%init: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  %c8 = arith.constant 8 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because its body is too large
  %out = scf.for %i = %c0 to %c8 step %c1 iter_args(%x0 = %init) -> f32 : i64 {
    // REPEAT 60: %x<n+1> = arith.mulf %x<n>, %x<n> : f32
    scf.yield %x60 : f32
  }
  return %out : f32
}

// CHECK-LABEL: @carries_an_array(
// CHECK: scf.for
func.func @carries_an_array(%v: tensor<?xi64>, %n: i64) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  %c2 = arith.constant 2 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because it carries an array
  %out = scf.for %i = %c0 to %c2 step %c1 iter_args(%old = %v) -> tensor<?xi64> : i64 {
    %new = nest.insert %i into %old[%i] of [%n] : i64 into tensor<?xi64>
    scf.yield %new : tensor<?xi64>
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @long_step(
// CHECK: scf.for
func.func @long_step(%init: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %c2 = arith.constant 2 : i64
  %c4 = arith.constant 4 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: not applied, because its step is not 1
  %out = scf.for %i = %c0 to %c4 step %c2 iter_args(%x = %init) -> f32 : i64 {
    %y = math.exp %x : f32
    scf.yield %y : f32
  }
  return %out : f32
}

// A branch that exchanges a few scalars needs no memory.
// CHECK-LABEL: @choice_of_stacks(
// CHECK-NOT: scf.if
// CHECK-DAG: %[[A:.*]] = arith.select %arg0, %arg2, %arg1
// CHECK-DAG: %[[B:.*]] = arith.select %arg0, %arg1, %arg2
// CHECK: nest.stack(%[[A]], %[[B]])
func.func @choice_of_stacks(%swaps: i1, %x: f32, %y: f32) -> tensor<?xf32> {
  %pair = nest.stack(%x, %y) [] : (f32, f32) -> tensor<?xf32>
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unroll: applied
  %out = scf.if %swaps -> tensor<?xf32> {
    %swapped = nest.stack(%y, %x) [] : (f32, f32) -> tensor<?xf32>
    scf.yield %swapped : tensor<?xf32>
  } else {
    scf.yield %pair : tensor<?xf32>
  }
  return %out : tensor<?xf32>
}

// RUN: env REMORA_LOG=plans remora-opt %s --nest-fuse=steps=plans \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// The table and its check leave the map, past a check on the cell. Neither runs
// if there are no cells.
// CHECK-LABEL: @table(
// CHECK: %[[RUNS:.*]] = arith.cmpi sgt, %arg1, %c0_i64
// CHECK: scf.if %[[RUNS]]
// CHECK: remora_ext.check %{{.*}}, "no table"
// CHECK: math.sin
// CHECK: nest.build %arg1
// CHECK: remora_ext.check %{{.*}}, "bad cell"
// CHECK: } else {
// CHECK: nest.empty
func.func @table(%n: i64, %m: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} plans: applied
  %out = nest.build %m [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %good = arith.cmpi slt, %i, %n : i64
    remora_ext.check %good, "bad cell"()
    %some = arith.cmpi sgt, %n, %c0 : i64
    remora_ext.check %some, "no table"()
    %table = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %x = arith.sitofp %j : i64 to f32
      %y = math.sin %x : f32
      nest.yield %y : f32
    }
    %last = scf.for %k = %c0 to %i step %c1 iter_args(%state = %table) -> tensor<?xf32> : i64 {
      %next = func.call @step(%state) : (tensor<?xf32>) -> tensor<?xf32>
      scf.yield %next : tensor<?xf32>
    }
    %first = nest.read %last[%c0] of [%n] : tensor<?xf32>
    nest.yield %first : f32
  }
  return %out : tensor<?xf32>
}

// The loop is the same for each cell, but a call may read input.
// CHECK-LABEL: @effects(
// CHECK-NOT: scf.if
// CHECK: nest.build
// CHECK: scf.for
func.func @effects(%v: tensor<?xf32>, %n: i64, %m: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} plans: not applied, because none of its loops
  %out = nest.build %m [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %last = scf.for %k = %c0 to %n step %c1 iter_args(%state = %v) -> tensor<?xf32> : i64 {
      %next = func.call @step(%state) : (tensor<?xf32>) -> tensor<?xf32>
      scf.yield %next : tensor<?xf32>
    }
    %own = nest.read %last[%i] of [%m] : tensor<?xf32>
    nest.yield %own : f32
  }
  return %out : tensor<?xf32>
}

func.func private @step(tensor<?xf32>) -> tensor<?xf32>

// RUN: env REMORA_LOG=unswitch remora-opt %s --nest-fuse=steps=unswitch \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @shared_choice(
// CHECK: %[[LONG:.*]] = arith.cmpi
// CHECK: scf.if %[[LONG]]
// CHECK-NEXT: nest.build %arg2
// CHECK-NOT: scf.if
// CHECK: scf.for
// CHECK: } else {
// CHECK-NEXT: nest.build %arg2
// CHECK-NOT: scf.for
// CHECK: return
func.func @shared_choice(%v: tensor<?xi64>, %n: i64, %m: i64) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unswitch: applied
  %out = nest.build %m [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %long = arith.cmpi sgt, %n, %c1 : i64
    %x = scf.if %long -> i64 {
      %last = scf.for %k = %c0 to %i step %c1 iter_args(%state = %v) -> tensor<?xi64> : i64 {
        %next = func.call @step(%state) : (tensor<?xi64>) -> tensor<?xi64>
        scf.yield %next : tensor<?xi64>
      }
      %first = nest.read %last[%c0] of [%n] : tensor<?xi64>
      scf.yield %first : i64
    } else {
      scf.yield %i : i64
    }
    nest.yield %x : i64
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @own_choice(
// CHECK-NOT: scf.if
// CHECK: nest.build
// CHECK: scf.if
func.func @own_choice(%v: tensor<?xi64>, %n: i64, %m: i64) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} unswitch: not applied, because it makes no costly choice
  %out = nest.build %m [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %long = arith.cmpi sgt, %n, %i : i64
    %x = scf.if %long -> i64 {
      %last = scf.for %k = %c0 to %i step %c1 iter_args(%state = %v) -> tensor<?xi64> : i64 {
        %next = func.call @step(%state) : (tensor<?xi64>) -> tensor<?xi64>
        scf.yield %next : tensor<?xi64>
      }
      %first = nest.read %last[%c0] of [%n] : tensor<?xi64>
      scf.yield %first : i64
    } else {
      scf.yield %i : i64
    }
    nest.yield %x : i64
  }
  return %out : tensor<?xi64>
}

func.func private @step(tensor<?xi64>) -> tensor<?xi64>

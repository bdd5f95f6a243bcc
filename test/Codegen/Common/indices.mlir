// RUN: env REMORA_LOG=indices remora-opt %s --nest-fuse=steps=indices \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @proved(
// CHECK-NOT: remora_ext.check
// CHECK: return
func.func @proved(%n: i64) -> tensor<?xi64> {
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: applied
    %ok = arith.cmpi slt, %i, %n : i64
    remora_ext.check %ok, "out of range" ()
    nest.yield %i : i64
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @refuted(
// CHECK: %[[FALSE:.*]] = arith.constant false
// CHECK: nest.yield %[[FALSE]]
func.func @refuted(%n: i64) -> tensor<?xi1> {
  %out = nest.build %n [] -> tensor<?xi1> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: applied
    %isEnd = arith.cmpi eq, %i, %n : i64
    nest.yield %isEnd : i1
  }
  return %out : tensor<?xi1>
}

// CHECK-LABEL: @open(
// CHECK: arith.cmpi slt
func.func @open(%n: i64, %m: i64) -> tensor<?xi1> {
  %out = nest.build %n [] -> tensor<?xi1> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: not applied, because the ranges allow either outcome
    %below = arith.cmpi slt, %i, %m : i64
    nest.yield %below : i1
  }
  return %out : tensor<?xi1>
}

// As an unsigned number, -1 is not below 10.
// CHECK-LABEL: @negative(
// CHECK: arith.cmpi ult
// CHECK: arith.divsi
func.func @negative() -> (tensor<?xi1>, tensor<?xi64>) {
  %c1 = arith.constant 1 : i64
  %c3 = arith.constant 3 : i64
  %c10 = arith.constant 10 : i64
  %out:2 = nest.build %c10 [] -> tensor<?xi1>, tensor<?xi64> {
  ^bb0(%i: i64):
    %before = arith.subi %i, %c1 overflow<nsw> : i64
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: not applied, because an operand may be negative
    %below = arith.cmpi ult, %before, %c10 : i64
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: not applied, because an operand may be negative
    %third = arith.divsi %before, %c3 : i64
    nest.yield %below, %third : i1, i64
  }
  return %out#0, %out#1 : tensor<?xi1>, tensor<?xi64>
}

// CHECK-LABEL: @flat_index(
// CHECK: ^bb0(%[[I:.*]]: i64):
// CHECK: ^bb0(%[[J:.*]]: i64):
// CHECK-NEXT: nest.yield %[[I]], %[[J]]
func.func @flat_index(%n: i64) -> (tensor<?x?xi64>, tensor<?x?xi64>) {
  %c10 = arith.constant 10 : i64
  %out:2 = nest.build %n [%c10, %c10] -> tensor<?x?xi64>, tensor<?x?xi64> {
  ^bb0(%i: i64):
    %rows:2 = nest.build %c10 [] -> tensor<?xi64>, tensor<?xi64> {
    ^bb0(%j: i64):
      %start = arith.muli %i, %c10 overflow<nsw> : i64
      %flat = arith.addi %start, %j overflow<nsw> : i64
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: applied
      %row = arith.divui %flat, %c10 : i64
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: applied
      %column = arith.remui %flat, %c10 : i64
      nest.yield %row, %column : i64, i64
    }
    nest.yield %rows#0, %rows#1 : tensor<?xi64>, tensor<?xi64>
  }
  return %out#0, %out#1 : tensor<?x?xi64>, tensor<?x?xi64>
}

// A division of what is not negative needs no sign.
// CHECK-LABEL: @unknown_quotient(
// CHECK: arith.divui
// CHECK-NEXT: arith.remui
func.func @unknown_quotient(%n: i64) -> (tensor<?xi64>, tensor<?xi64>) {
  %c3 = arith.constant 3 : i64
  %out:2 = nest.build %n [] -> tensor<?xi64>, tensor<?xi64> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: applied
    %third = arith.divsi %i, %c3 : i64
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} indices: not applied, because the ranges do not give the quotient
    %rest = arith.remui %i, %c3 : i64
    nest.yield %third, %rest : i64, i64
  }
  return %out#0, %out#1 : tensor<?xi64>, tensor<?xi64>
}

// RUN: env REMORA_LOG=shifts remora-opt %s --nest-fuse=steps=indices \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @quotient(
// CHECK: %[[OUT:.*]] = arith.shrsi %arg0, %c3_i64
// CHECK-NEXT: return %[[OUT]]
func.func @quotient(%x: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  %c8 = arith.constant 8 : i64
  %rest = arith.remsi %x, %c8 : i64
  %negative = arith.cmpi slt, %rest, %c0 : i64
  %truncated = arith.divsi %x, %c8 : i64
  %corrected = arith.subi %truncated, %c1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} shifts: applied
  %out = arith.select %negative, %corrected, %truncated : i64
  return %out : i64
}

// CHECK-LABEL: @remainder(
// CHECK: %[[OUT:.*]] = arith.andi %arg0, %c7_i64
// CHECK-NEXT: return %[[OUT]]
func.func @remainder(%x: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %c8 = arith.constant 8 : i64
  %rest = arith.remsi %x, %c8 : i64
  %negative = arith.cmpi slt, %rest, %c0 : i64
  %corrected = arith.addi %rest, %c8 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} shifts: applied
  %out = arith.select %negative, %corrected, %rest : i64
  return %out : i64
}

// CHECK-LABEL: @by_six(
// CHECK: arith.remsi
// CHECK: arith.select
func.func @by_six(%x: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %c6 = arith.constant 6 : i64
  %rest = arith.remsi %x, %c6 : i64
  %negative = arith.cmpi slt, %rest, %c0 : i64
  %corrected = arith.addi %rest, %c6 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} shifts: not applied, because the divisor is not a power of two
  %out = arith.select %negative, %corrected, %rest : i64
  return %out : i64
}

// This only looks like a remainder that rounds down.
// CHECK-LABEL: @other_correction(
// CHECK: arith.remsi
// CHECK: arith.select
func.func @other_correction(%x: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %c4 = arith.constant 4 : i64
  %c8 = arith.constant 8 : i64
  %rest = arith.remsi %x, %c8 : i64
  %negative = arith.cmpi slt, %rest, %c0 : i64
  %corrected = arith.addi %rest, %c4 : i64
  %out = arith.select %negative, %corrected, %rest : i64
  return %out : i64
}

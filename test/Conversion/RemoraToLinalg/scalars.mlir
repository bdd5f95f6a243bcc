// RUN: remora-opt %s --convert-remora-to-linalg | FileCheck %s

// CHECK-LABEL: @atom_gives_the_sign
// CHECK: arith.cmpi ult
// CHECK: arith.cmpi slt
func.func @atom_gives_the_sign(%a: i32, %b: i32) -> (i1, i1) {
  %0 = remora.scalar "<" of "Char" (%a, %b) : (i32, i32) -> i1
  %1 = remora.scalar "<" of "I32" (%a, %b) : (i32, i32) -> i1
  return %0, %1 : i1, i1
}

// CHECK-LABEL: @division_is_checked_first
// CHECK: %[[IS_NON_ZERO:.*]] = arith.cmpi ne, %arg1
// CHECK-NEXT: call @remora.check(%[[IS_NON_ZERO]])
// CHECK: arith.divsi
func.func @division_is_checked_first(%a: i64, %b: i64) -> i64 {
  %0 = remora.scalar "div" of "Int" (%a, %b) : (i64, i64) -> i64
  return %0 : i64
}

// CHECK-LABEL: @constants_need_no_check_or_loop
// CHECK-NOT: call
// CHECK-NOT: scf.while
// CHECK: return
func.func @constants_need_no_check_or_loop(%a: i64) -> i64 {
  %three = arith.constant 3 : i64
  %0 = remora.scalar "mod" of "Int" (%a, %three) : (i64, i64) -> i64
  %1 = remora.scalar "expt" of "Int" (%0, %three) : (i64, i64) -> i64
  return %1 : i64
}

// CHECK: func.func private @remora.check(%[[CONDITION:.*]]: i1)
// CHECK-SAME: {remora.builtin = "check", remora.message = "division by zero"}
// CHECK-NEXT: cf.assert %[[CONDITION]], "division by zero"

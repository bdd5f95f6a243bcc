// RUN: remora-opt %s --nest-inline | FileCheck %s

func.func private @twice(%x: i64) -> i64 {
  %y = arith.addi %x, %x : i64
  return %y : i64
}

// CHECK-LABEL: func.func private @recursive
// CHECK-SAME: nest.recursive
func.func private @recursive(%x: i64) -> i64 {
  %y = call @recursive(%x) : (i64) -> i64
  %z = arith.muli %y, %x : i64
  return %z : i64
}

// CHECK-LABEL: func.func @caller
// CHECK-NEXT: %[[Y:.*]] = arith.addi
// CHECK-NEXT: call @recursive(%[[Y]])
func.func @caller(%x: i64) -> i64 {
  %y = call @twice(%x) : (i64) -> i64
  %z = call @recursive(%y) : (i64) -> i64
  return %z : i64
}

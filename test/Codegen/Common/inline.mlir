// RUN: %python %S/../Inputs/repeat.py %s > %t.mlir
// RUN: env REMORA_LOG=inline remora-opt %t.mlir --nest-inline \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-NOT: @twice
// LOG-DAG: :[[#@LINE+1]]:{{.*}} inline: applied
func.func private @twice(%x: i64) -> i64 {
  %y = arith.addi %x, %x : i64
  return %y : i64
}

// CHECK-LABEL: func.func private @recursive
// CHECK-SAME: nest.recursive
// LOG-DAG: :[[#@LINE+1]]:{{.*}} inline: not applied, because it is recursive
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

// A function with one caller may be larger than one with two.
// CHECK-NOT: @called_once
// LOG-DAG: :[[#@LINE+1]]:{{.*}} inline: applied
func.func private @called_once(%x0: f32) -> f32 {
  // REPEAT 160: %x<n+1> = math.sin %x<n> : f32
  return %x160 : f32
}

// CHECK-LABEL: func.func private @called_twice
// CHECK-NOT: nest.recursive
// LOG-DAG: :[[#@LINE+1]]:{{.*}} inline: not applied, because it is too large
func.func private @called_twice(%x0: f32) -> f32 {
  // REPEAT 160: %x<n+1> = math.cos %x<n> : f32
  return %x160 : f32
}

// CHECK-LABEL: func.func @calls_large_functions
// CHECK-COUNT-160: math.sin
// CHECK-NEXT: call @called_twice
// CHECK-NEXT: call @called_twice
func.func @calls_large_functions(%x: f32) -> f32 {
  %a = call @called_once(%x) : (f32) -> f32
  %b = call @called_twice(%a) : (f32) -> f32
  %c = call @called_twice(%b) : (f32) -> f32
  return %c : f32
}

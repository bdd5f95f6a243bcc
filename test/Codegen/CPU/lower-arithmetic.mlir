// RUN: remora-opt %s --convert-nest-to-llvm | FileCheck %s --check-prefixes=CHECK,PLAIN
// RUN: remora-opt %s --convert-nest-to-llvm="x86 fma mask-bits=128" | FileCheck %s --check-prefixes=CHECK,X86

// A divisor cannot trap, and a small dividend needs no division.
// CHECK-LABEL: @remainder(
// CHECK: %[[SAFE:.*]] = llvm.select %{{.*}}, %{{.*}}, %arg2
// CHECK: llvm.icmp "ult" %arg1, %[[SAFE]]
// CHECK: llvm.cond_br
// CHECK: llvm.srem %arg1, %[[SAFE]]
func.func @remainder(%x: i64, %by: i64) -> i64 {
  %out = arith.remsi %x, %by : i64
  return %out : i64
}

// CHECK-LABEL: @unsigned_remainder(
// CHECK: %[[SAFE:.*]] = llvm.intr.umax(%arg2,
// CHECK-NEXT: llvm.urem %arg1, %[[SAFE]]
func.func @unsigned_remainder(%x: i64, %by: i64) -> i64 {
  %out = arith.remui %x, %by : i64
  return %out : i64
}

// CHECK-LABEL: @remainder_by_a_constant(
// CHECK-NEXT: %[[THREE:.*]] = llvm.mlir.constant(3
// CHECK-NEXT: llvm.srem %arg1, %[[THREE]]
func.func @remainder_by_a_constant(%x: i64) -> i64 {
  %c3 = arith.constant 3 : i64
  %out = arith.remsi %x, %c3 : i64
  return %out : i64
}

// CHECK-LABEL: @narrow_division(
// CHECK: llvm.fdiv {{.*}} : vector<4xf64>
// CHECK-NEXT: llvm.fptosi
func.func @narrow_division(%x: vector<4xi32>, %by: vector<4xi32>) -> vector<4xi32> {
  %out = arith.divsi %x, %by : vector<4xi32>
  return %out : vector<4xi32>
}

// CHECK-LABEL: @wide_division(
// CHECK-NEXT: llvm.sdiv
func.func @wide_division(%x: vector<4xi64>, %by: vector<4xi64>) -> vector<4xi64> {
  %out = arith.divsi %x, %by : vector<4xi64>
  return %out : vector<4xi64>
}

// CHECK-LABEL: @least_in_lanes(
// PLAIN-NEXT: llvm.intr.minimum
// X86-COUNT-2: llvm.fcmp "olt"
// X86: llvm.or
// X86-NOT: llvm.intr.minimum
func.func @least_in_lanes(%x: vector<4xf32>, %y: vector<4xf32>) -> vector<4xf32> {
  %out = arith.minimumf %x, %y : vector<4xf32>
  return %out : vector<4xf32>
}

// CHECK-LABEL: @least(
// PLAIN-NEXT: llvm.intr.minimum
// X86-COUNT-2: llvm.fcmp "olt"
// X86: llvm.or
func.func @least(%x: f32, %y: f32) -> f32 {
  %out = arith.minimumf %x, %y : f32
  return %out : f32
}

// CHECK-LABEL: @exponential(
// CHECK-NOT: llvm.intr.exp
// PLAIN-NOT: llvm.intr.fma
// X86: llvm.intr.fma
func.func @exponential(%x: f32) -> f32 {
  %out = math.exp %x : f32
  return %out : f32
}

// A mask of another width is computed and used a register at a time.
// CHECK-LABEL: @wide_choice(
// PLAIN: llvm.select {{.*}} : vector<8xi1>, vector<8xi64>
// X86-COUNT-2: llvm.select {{.*}} : vector<4xi1>, vector<4xi64>
func.func @wide_choice(%x: vector<8xf32>, %y: vector<8xf32>, %a: vector<8xi64>, %b: vector<8xi64>) -> vector<8xi64> {
  %less = arith.cmpf olt, %x, %y : vector<8xf32>
  %out = arith.select %less, %a, %b : vector<8xi1>, vector<8xi64>
  return %out : vector<8xi64>
}

// CHECK-LABEL: @choice_of_one_width(
// CHECK-NEXT: llvm.fcmp
// CHECK-NEXT: llvm.select {{.*}} : vector<8xi1>, vector<8xf32>
func.func @choice_of_one_width(%x: vector<8xf32>, %y: vector<8xf32>) -> vector<8xf32> {
  %less = arith.cmpf olt, %x, %y : vector<8xf32>
  %out = arith.select %less, %x, %y : vector<8xi1>, vector<8xf32>
  return %out : vector<8xf32>
}

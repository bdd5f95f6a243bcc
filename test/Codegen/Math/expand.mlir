// RUN: remora-opt %s --remora-expand-math | FileCheck %s

// A function that LLVM would call one lane at a time becomes vector arithmetic.
// CHECK-LABEL: @exponential
// CHECK-NOT: math.exp
// CHECK: arith.mulf {{.*}} : vector<8xf32>
// CHECK-NOT: math.exp
func.func @exponential(%x: vector<8xf32>) -> vector<8xf32> {
  %y = math.exp %x : vector<8xf32>
  return %y : vector<8xf32>
}

// One that the processor has is left alone.
// CHECK-LABEL: @root
// CHECK-NEXT: math.sqrt
func.func @root(%x: vector<8xf32>) -> vector<8xf32> {
  %y = math.sqrt %x : vector<8xf32>
  return %y : vector<8xf32>
}

// RUN: split-file %s %t

// RUN: not remora-opt %t/implicit.mlir --remora-explicit-iteration 2>&1 | FileCheck %s --check-prefix=INFER
// RUN: not remora-opt %t/implicit.mlir --remora-specialize 2>&1 | FileCheck %s --check-prefix=INFER
// RUN: not remora-opt %t/implicit.mlir --remora-erase-types 2>&1 | FileCheck %s --check-prefix=INFER
// RUN: not remora-opt %t/implicit.mlir --convert-remora-to-linalg 2>&1 | FileCheck %s --check-prefix=INFER
// INFER: is not ready for this pass; run --remora-infer-shapes first

// RUN: not remora-opt %t/lifting.mlir --remora-specialize 2>&1 | FileCheck %s --check-prefix=ITERATE
// ITERATE: 'remora.apply' op is not ready for this pass; run --remora-explicit-iteration first

// RUN: not remora-opt %t/lifting.mlir --remora-explicit-iteration --remora-erase-types 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SPECIALIZE
// SPECIALIZE: run --remora-specialize first

// RUN: remora-opt %t/lifting.mlir --remora-explicit-iteration --remora-specialize -o %t/first-order.mlir
// RUN: not remora-opt %t/first-order.mlir --convert-remora-to-linalg 2>&1 | FileCheck %s --check-prefix=ERASE
// ERASE: run --remora-erase-types first
// RUN: not remora-opt %t/first-order.mlir --remora-specialize 2>&1 | FileCheck %s --check-prefix=TWICE
// TWICE: has already been through --remora-specialize

// RUN: not remora-opt %t/parameter.mlir --remora-specialize 2>&1 | FileCheck %s --check-prefix=PARAMETER
// PARAMETER: limit: an op of another dialect cannot take or give remora values

// RUN: not remora-opt %t/inside.mlir --remora-specialize 2>&1 | FileCheck %s --check-prefix=INSIDE
// INSIDE: limit: a region of a remora op cannot hold an op of another dialect

// RUN: not remora-opt %t/cycle.mlir --remora-specialize 2>&1 | FileCheck %s --check-prefix=CYCLE
// CYCLE: the value of x depends on itself

// RUN: not remora-opt %t/unreachable.mlir --remora-specialize 2>&1 | FileCheck %s --check-prefix=ORDER
// ORDER: 'remora.frame' op uses a value before it is defined

//--- implicit.mlir
func.func @f() {
  %0 = remora.literal ["1"] shape [] : !remora.unknown
  return
}

//--- lifting.mlir
func.func @f(%tensor: tensor<2xi64>) {
  %v = remora.from_tensor %tensor : (tensor<2xi64>) -> !remora.array<Int 2>
  %neg = remora.primitive "neg" [i64] : !remora.array<(-> (Int) Int)>
  %0 = remora.apply %neg(%v) : (!remora.array<(-> (Int) Int)>, !remora.array<Int 2>) -> !remora.array<Int 2>
  return
}

//--- parameter.mlir
func.func @f(%x: !remora.array<Int>) {
  remora.emit %x : !remora.array<Int>
  return
}

//--- inside.mlir
func.func @f() {
  %f = remora.fn : !remora.array<(-> (Int) Int)> {
  ^bb0(%x: !remora.array<Int>):
    %0 = arith.constant 0 : i64
    remora.yield %x : !remora.array<Int>
  }
  return
}

//--- cycle.mlir
remora.def @x : !remora.array<Int> {
  %0 = remora.ref @x : !remora.array<Int>
  remora.yield %0 : !remora.array<Int>
}
func.func @f() {
  %0 = remora.ref @x : !remora.array<Int>
  return
}

//--- unreachable.mlir
func.func @f() {
  return
^unreachable:
  %0 = remora.frame [](%0) : (!remora.array<Int>) -> !remora.array<Int>
  return
}

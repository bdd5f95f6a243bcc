// RUN: remora-opt %s --convert-linalg-to-nest --canonicalize --split-input-file --verify-diagnostics | FileCheck %s

// An entry takes its arguments and hands over its results through ops.
// CHECK-DAG: func.func @total()
// CHECK-DAG: nest.input 0
// CHECK-DAG: nest.reduce
// CHECK-DAG: nest.output
func.func @total(%v: tensor<?xf32>, %zero: tensor<f32>) -> tensor<f32> {
  %sum = linalg.reduce { arith.addf } ins(%v : tensor<?xf32>) outs(%zero : tensor<f32>) dimensions = [0]
  return %sum : tensor<f32>
}

// -----

func.func @unsupported(%n: i64) -> i64 {
  // expected-error @below {{gpu.barrier}}
  gpu.barrier
  return %n : i64
}

// RUN: remora-opt --remora-infer-shapes --split-input-file --verify-diagnostics %s | FileCheck %s

// Dynamic extents become variables, related as their uses demand. Other ops stay.
// CHECK-LABEL: func.func @add_tail
// CHECK: remora.from_tensor %arg0, %arg1 binds ["$d0"] : {{.*}} -> (!remora.array<F32 (+ 2 $d0)>, !remora.array<F32 $d0>)
// CHECK: remora.primitive "drop" [f32, #remora.dim<2>, #remora.dim<$d0>, #remora.shape<>]
// CHECK: %[[SUM:.*]] = remora.to_tensor %{{.*}} : (!remora.array<F32 $d0>) -> tensor<?xf32>
// CHECK: arith.negf %[[SUM]]
func.func @add_tail(%x: tensor<?xf32>, %y: tensor<?xf32>) -> tensor<?xf32> {
  %a, %b = remora.from_tensor %x, %y : (tensor<?xf32>, tensor<?xf32>) -> (!remora.unknown, !remora.unknown)
  %drop = remora.primitive "drop" [#remora.dim<2>] : !remora.unknown
  %rest = remora.apply %drop(%a) : (!remora.unknown, !remora.unknown) -> !remora.unknown
  %plus = remora.primitive "+" [] : !remora.unknown
  %sum = remora.apply %plus(%rest, %b) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
  %tensor = remora.to_tensor %sum : (!remora.unknown) -> tensor<?xf32>
  %negated = arith.negf %tensor : tensor<?xf32>
  return %negated : tensor<?xf32>
}

// -----

// CHECK-LABEL: func.func @adapts(%arg0: tensor<f32> {remora.atom = "F32"})
func.func @adapts(%x: tensor<f64> {remora.adapts}) -> f32 {
  %a = remora.from_tensor %x : (tensor<f64>) -> !remora.unknown
  %scalar = remora.to_tensor %a : (!remora.unknown) -> f32
  return %scalar : f32
}

// -----

func.func @wrong_rank(%x: tensor<3xf32>) -> tensor<3x3xf32> {
  %a = remora.from_tensor %x : (tensor<3xf32>) -> !remora.unknown
  // expected-error @below {{this has shape [3], but the tensor needs shape [3 3]}}
  %tensor = remora.to_tensor %a : (!remora.unknown) -> tensor<3x3xf32>
  return %tensor : tensor<3x3xf32>
}

// -----

// expected-error @below {{func.func cannot carry a value whose type is left to inference}}
func.func @untyped_argument(%x: !remora.unknown) {
  return
}

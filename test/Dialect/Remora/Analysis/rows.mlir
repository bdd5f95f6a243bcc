// RUN: remora-opt --remora-infer-shapes --split-input-file --verify-diagnostics %s | FileCheck %s

// Axes are inserted at the marker, which a broadcast's result keeps.
// CHECK-LABEL: func.func @marker
// CHECK: remora.einsum "a0,a1 => a0,a2,a1" {{.*}} (!remora.array<F32 3 4>) -> !remora.array<F32 3 2 4>
// CHECK: remora.einsum "a0,a1,a2 => a0,a3,a1,a2" {{.*}} -> !remora.array<F32 3 5 2 4>
!t = !remora.unknown
func.func @marker(%x: tensor<3x4xf32>, %y: tensor<2x4xf32>, %z: tensor<5x1x1xf32>) -> tensor<3x5x2x4xf32> {
  %a, %b, %c = remora.from_tensor %x, %y, %z : (tensor<3x4xf32>, tensor<2x4xf32>, tensor<5x1x1xf32>) -> (!t, !t, !t)
  %marked = remora.mark %a after 1 : (!t) -> !t
  %plus = remora.primitive "+" [] : !t
  %inner = remora.broadcast %plus(%marked, %b) : (!t, !t, !t) -> !t
  %outer = remora.broadcast %plus(%inner, %c) : (!t, !t, !t) -> !t
  %r = remora.to_tensor %outer : (!t) -> tensor<3x5x2x4xf32>
  return %r : tensor<3x5x2x4xf32>
}

// -----

// A hole takes a size and its basis, and no basis is left afterwards.
// CHECK-LABEL: func.func @basis
// CHECK: remora.primitive "fill" [f32, #remora.shape<3>,
// CHECK: remora.to_tensor %{{.*}} : (!remora.array<F32 3>)
!t = !remora.unknown
func.func @basis(%x: tensor<3xf32>, %y: f32) -> tensor<3xf32> {
  %a, %s = remora.from_tensor %x, %y : (tensor<3xf32>, f32) -> (!t, !t)
  %colour = remora.mark %a bases ["rgb"] : (!t) -> !t
  %fill = remora.primitive "fill" [#remora.shape<(++ _)>] : !t
  %hole = remora.apply %fill(%s) : (!t, !t) -> !t
  %plus = remora.primitive "+" [] : !t
  %sum = remora.broadcast %plus(%colour, %hole) : (!t, !t, !t) -> !t
  %r = remora.to_tensor %sum : (!t) -> tensor<3xf32>
  return %r : tensor<3xf32>
}

// -----

!t = !remora.unknown
func.func @bases_differ(%x: tensor<3xf32>) {
  %a = remora.from_tensor %x : (tensor<3xf32>) -> !t
  %colour = remora.mark %a bases ["rgb"] : (!t) -> !t
  %point = remora.mark %a bases ["xyz"] : (!t) -> !t
  %neg = remora.primitive "neg" [] : !t
  %opposite = remora.apply %neg(%point) : (!t, !t) -> !t
  // expected-error @below {{the label i of einsum has size 3:rgb in operand 1, of shape [3:rgb], but size 3:xyz in operand 2}}
  %dot = remora.einsum "i;i=>" (%colour, %opposite) : (!t, !t) -> !t
  return
}

// -----

!t = !remora.unknown
func.func @a_one_with_a_basis_does_not_stretch(%x: tensor<3xf32>, %y: tensor<1xf32>) {
  %a, %b = remora.from_tensor %x, %y : (tensor<3xf32>, tensor<1xf32>) -> (!t, !t)
  %one = remora.mark %b bases ["default"] : (!t) -> !t
  %plus = remora.primitive "+" [] : !t
  // expected-error @below {{the size 3 meets the size 1:default; array 1 has shape [3], array 2 has shape [1:default]}}
  // expected-note @below {{only a dimension that is known to be 1 stretches}}
  %sum = remora.broadcast %plus(%a, %one) : (!t, !t, !t) -> !t
  return
}

// -----

// Dynamic extents do not stretch, so they are found to be equal.
// CHECK-LABEL: func.func @weights_as_arguments
// CHECK: -> (!remora.array<F32 784>, !remora.array<F32 128 784>, !remora.array<F32 128>)
!t = !remora.unknown
func.func @weights_as_arguments(%x: tensor<784xf32>, %y: tensor<128x?xf32>, %z: tensor<?xf32>) {
  %a, %w, %b = remora.from_tensor %x, %y, %z : (tensor<784xf32>, tensor<128x?xf32>, tensor<?xf32>) -> (!t, !t, !t)
  %plus = remora.primitive "+" [] : !t
  %product = remora.einsum "oi;i=>o" (%w, %a) : (!t, !t) -> !t
  %sum = remora.broadcast %plus(%product, %b) : (!t, !t, !t) -> !t
  return
}

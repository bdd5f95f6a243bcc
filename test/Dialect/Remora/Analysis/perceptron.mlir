// RUN: remora-opt %s --emit-bytecode | remora-opt | remora-opt --remora-infer-shapes | FileCheck %s
// RUN: remora-opt %s --remora-cpu-pipeline -o /dev/null

!t = !remora.unknown

// Only the input's size and the layers' widths are written.
// CHECK-LABEL: func.func @perceptron
// CHECK: remora.primitive "fill" [f32, #remora.shape<128 784>,
// CHECK: remora.primitive "fill" [f32, #remora.shape<128>,
// CHECK: remora.primitive "fill" [f32, #remora.shape<64 128>,
// CHECK: remora.primitive "fill" [f32, #remora.shape<64>,
// CHECK: remora.primitive "fill" [f32, #remora.shape<10 64>,
// CHECK: remora.primitive "fill" [f32, #remora.shape<10>,
// CHECK: remora.to_tensor %{{.*}} : (!remora.array<F32 $d0 10>)
func.func @perceptron(%input: tensor<?x784xf32>, %start: f32) -> tensor<?x?xf32> {
  %x, %s = remora.from_tensor %input, %start : (tensor<?x784xf32>, f32) -> (!t, !t)
  %plus = remora.primitive "+" [] : !t
  %tanh = remora.primitive "tanh" [] : !t
  %first = remora.primitive "fill" [#remora.shape<128 _>] : !t
  %w1 = remora.apply %first(%s) : (!t, !t) -> !t
  %bias1 = remora.primitive "fill" [#remora.shape<_>] : !t
  %b1 = remora.apply %bias1(%s) : (!t, !t) -> !t
  %second = remora.primitive "fill" [#remora.shape<64 _>] : !t
  %w2 = remora.apply %second(%s) : (!t, !t) -> !t
  %bias2 = remora.primitive "fill" [#remora.shape<_>] : !t
  %b2 = remora.apply %bias2(%s) : (!t, !t) -> !t
  %third = remora.primitive "fill" [#remora.shape<10 _>] : !t
  %w3 = remora.apply %third(%s) : (!t, !t) -> !t
  %bias3 = remora.primitive "fill" [#remora.shape<_>] : !t
  %b3 = remora.apply %bias3(%s) : (!t, !t) -> !t

  %p1 = remora.einsum "i->o; ...|i => ...|o" (%w1, %x) : (!t, !t) -> !t
  %z1 = remora.broadcast %plus(%p1, %b1) : (!t, !t, !t) -> !t
  %h1 = remora.apply %tanh(%z1) : (!t, !t) -> !t
  %p2 = remora.einsum "i->o; ...|i => ...|o" (%w2, %h1) : (!t, !t) -> !t
  %z2 = remora.broadcast %plus(%p2, %b2) : (!t, !t, !t) -> !t
  %h2 = remora.apply %tanh(%z2) : (!t, !t) -> !t
  %p3 = remora.einsum "i->o; ...|i => ...|o" (%w3, %h2) : (!t, !t) -> !t
  %z3 = remora.broadcast %plus(%p3, %b3) : (!t, !t, !t) -> !t
  %output = remora.to_tensor %z3 : (!t) -> tensor<?x?xf32>
  return %output : tensor<?x?xf32>
}

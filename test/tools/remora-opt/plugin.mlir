// Stock mlir-opt takes the dialect from the plugin, and other dialects' ops stay.
// UNSUPPORTED: sanitizer
// RUN: mlir-opt %s --load-dialect-plugin=%build/lib/RemoraPlugin.so \
// RUN:   --load-pass-plugin=%build/lib/RemoraPlugin.so \
// RUN:   --pass-pipeline="builtin.module(remora-to-linalg)" | FileCheck %s --implicit-check-not=!remora

// CHECK-LABEL: func.func @twice_the_square
// CHECK: linalg.generic
// CHECK: arith.mulf
// CHECK: arith.addf
// CHECK: math.absf {{.*}} : tensor<?xf32>
func.func @twice_the_square(%x: tensor<?xf32>) -> tensor<?xf32> {
  %a = remora.from_tensor %x : (tensor<?xf32>) -> !remora.unknown
  %f = remora.primitive "+" [] : !remora.unknown
  %g = remora.ref @library.square : !remora.unknown
  %s = remora.apply %g(%a) : (!remora.unknown, !remora.unknown) -> !remora.unknown
  %r = remora.apply %f(%s, %s) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
  %t = remora.to_tensor %r : (!remora.unknown) -> tensor<?xf32>
  %own = math.absf %t : tensor<?xf32>
  return %own : tensor<?xf32>
}

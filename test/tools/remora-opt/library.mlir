// A module of another front end gets the library's definitions that it names.
// RUN: remora-opt %s --remora-link-library | FileCheck %s --check-prefix=LINKED
// RUN: remora-opt %s --remora-to-linalg | FileCheck %s --implicit-check-not=!remora
// RUN: remora-opt %s --remora-cpu-pipeline | FileCheck %s --check-prefix=LLVM
// RUN: remora run %s "[[1.0 4.0] [7.0 14.0]]" | FileCheck %s --check-prefix=RESULT
// RUN: remora run --target=interp %s "[[1.0 4.0] [7.0 14.0]]" | FileCheck %s --check-prefix=RESULT
// RUN: not remora-opt %s --remora-infer-shapes 2>&1 | FileCheck %s --check-prefix=UNLINKED

// LINKED-DAG: remora.def @library.mean
// LINKED-DAG: remora.def @library.sum_
// LINKED-DAG: remora.primitive "sqrt"
// CHECK: func.func @main
// CHECK: math.sqrt
// LLVM: llvm.func @main
// RESULT: [-2.0 -3.0]
// UNLINKED: there is no remora.def @library.mean; run --remora-link-library first

// This does not change what `mean` does, though that uses the library's `sum`.
remora.def @library.sum : !remora.unknown {
  %f = remora.primitive "neg" [] : !remora.unknown
  remora.yield %f : !remora.unknown
}

func.func @main(%x: tensor<?x?xf64>) -> tensor<?xf64> {
  %a = remora.from_tensor %x : (tensor<?x?xf64>) -> !remora.unknown
  %mean = remora.ref @library.mean : !remora.unknown
  %sqrt = remora.ref @library.sqrt : !remora.unknown
  %own = remora.ref @library.sum : !remora.unknown
  %b = remora.apply %mean(%a) : (!remora.unknown, !remora.unknown) -> !remora.unknown
  %c = remora.apply %sqrt(%b) : (!remora.unknown, !remora.unknown) -> !remora.unknown
  %d = remora.apply %own(%c) : (!remora.unknown, !remora.unknown) -> !remora.unknown
  %t = remora.to_tensor %d : (!remora.unknown) -> tensor<?xf64>
  return %t : tensor<?xf64>
}

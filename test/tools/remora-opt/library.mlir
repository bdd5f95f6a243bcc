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

// A size is passed as an empty array.
// RUN: remora run %s --entry spread 5 | FileCheck %s --check-prefix=SPREAD
// SPREAD: 0.125
!u = !remora.unknown
func.func @spread(%count: i64) -> tensor<f64> {
  %n = remora.from_tensor %count : (i64) -> !u
  %first = remora.literal ["0"] shape [] : !u
  %last = remora.literal ["1"] shape [] : !u
  %spread = remora.let_size %n binds ["$n"] : (!u) -> !u {
    %iota = remora.primitive "iota/s" [#remora.shape<0 $n>] : !u
    %size = remora.apply %iota() : (!u) -> !u
    %linspace = remora.ref @library.linspace : !u
    %r = remora.apply %linspace(%first, %last, %size) : (!u, !u, !u, !u) -> !u
    %variance = remora.ref @library.variance : !u
    %v = remora.apply %variance(%r) : (!u, !u) -> !u
    remora.yield %v : !u
  }
  %t = remora.to_tensor %spread : (!u) -> tensor<f64>
  return %t : tensor<f64>
}

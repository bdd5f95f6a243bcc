// RUN: remora-opt %s --remora-to-linalg --split-input-file --verify-diagnostics

func.func @misspelled() {
  // expected-error @below {{the library has no varience}}
  // expected-note @below {{did you mean variance?}}
  %f = remora.ref @library.varience : !remora.unknown
  return
}

// -----

func.func @typed() {
  // expected-error @below {{T-Var: there is no remora.def @library.pi}}
  %pi = remora.ref @library.pi : !remora.array<Float>
  return
}

// -----

module {
  module {
    func.func @nested() {
      // expected-error @below {{the library is not linked into a nested module}}
      %pi = remora.ref @library.pi : !remora.unknown
      return
    }
  }
}

// -----

func.func @misused(%x: tensor<3xf32>) {
  %a = remora.from_tensor %x : (tensor<3xf32>) -> !remora.unknown
  %f = remora.ref @"library.any?" : !remora.unknown
  // expected-error @below {{Bool}}
  %r = remora.apply %f(%a) : (!remora.unknown, !remora.unknown) -> !remora.unknown
  return
}

// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @malformed(%a: !remora.unknown) {
  // expected-error @below {{T-Einsum: a spec names its result after =>}}
  %0 = remora.einsum "i|j" (%a) : (!remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @operands(%a: !remora.unknown) {
  // expected-error @below {{T-Einsum: the spec has 2 operands}}
  %0 = remora.einsum "i;i=>" (%a) : (!remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @reduction(%a: !remora.unknown) {
  // expected-error @below {{T-Einsum: - is not a primitive with an identity}}
  %0 = remora.einsum "i=>" (%a) {reduction = "-"} : (!remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @terms(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-Einsum: the terms do not match the labels}}
  %0 = remora.einsum "i=>" (%a) at [#remora.shape<2 1>] : (!remora.array<Int 2>) -> !remora.array<Int>
  return
}

// -----

func.func @sizes(%a: !remora.array<Int 5>) {
  // expected-error @below {{T-Einsum: an operand has type [Int 5], not [Int 4]}}
  %0 = remora.einsum "2*i=>i" (%a) at [#remora.shape<2>] : (!remora.array<Int 5>) -> !remora.array<Int 2>
  return
}

// -----

func.func @atoms(%a: !remora.array<Char 2>) {
  // expected-error @below {{T-Einsum: + is not defined on Char}}
  %0 = remora.einsum "i=>" (%a) at [#remora.shape<2>] : (!remora.array<Char 2>) -> !remora.array<Char>
  return
}

// -----

func.func @marker(%a: !remora.unknown) {
  // expected-error @below {{T-Mark: the marker is past the last axis}}
  %0 = remora.mark %a after 2 bases ["rgb"] : (!remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @hole_in_an_explicit_type() {
  // expected-error @below {{S-Var: _ is not in scope}}
  %0 = remora.frame [0] () : () -> !remora.array<Int 0 _>
  return
}

// RUN: remora-opt %s --split-input-file --verify-diagnostics

// expected-error @below {{T-Function: cannot bind &t}}
remora.function @generic_in_a_type binds ["&t"] -> !remora.array<&t> {
^bb0(%x: !remora.array<&t>):
  remora.yield %x : !remora.array<&t>
}

// -----

// expected-error @below {{T-Function: the body has type Int, not Bool}}
remora.function @wrong_result binds [] -> !remora.array<Bool> {
^bb0(%x: !remora.array<Int>):
  remora.yield %x : !remora.array<Int>
}

// -----

// expected-error @below {{T-Function: every type must be known}}
remora.function @implicit binds [] -> !remora.array<Int> {
^bb0(%x: !remora.unknown):
  remora.yield %x : !remora.unknown
}

// -----

func.func @no_callee() {
  // expected-error @below {{T-Call: there is no remora.function @f}}
  %0 = remora.call @f []() : () -> !remora.array<Int>
  return
}

// -----

remora.function @f binds ["$n"] -> !remora.array<Int $n> {
^bb0(%v: !remora.array<Int $n>):
  remora.yield %v : !remora.array<Int $n>
}
func.func @wrong_sort(%v: !remora.array<Int 3>) {
  // expected-error @below {{T-Call: the indices and arguments do not match}}
  %0 = remora.call @f [#remora.shape<3>](%v) : (!remora.array<Int 3>) -> !remora.array<Int 3>
  return
}

// -----

remora.function @f binds ["$n"] -> !remora.array<Int $n> {
^bb0(%v: !remora.array<Int $n>):
  remora.yield %v : !remora.array<Int $n>
}
func.func @wrong_argument(%v: !remora.array<Int 3>) {
  // expected-error @below {{T-Call: an argument has type [Int 3], not [Int 4]}}
  %0 = remora.call @f [#remora.dim<4>](%v) : (!remora.array<Int 3>) -> !remora.array<Int 4>
  return
}

// -----

remora.function @f binds ["$n"] -> !remora.array<Int $n> {
^bb0(%v: !remora.array<Int $n>):
  remora.yield %v : !remora.array<Int $n>
}
func.func @wrong_result(%v: !remora.array<Int 3>) {
  // expected-error @below {{T-Call: the result has type [Int 4], not [Int 3]}}
  %0 = remora.call @f [#remora.dim<3>](%v) : (!remora.array<Int 3>) -> !remora.array<Int 4>
  return
}

// -----

func.func @wrong_atom(%x: !remora.array<Int>) {
  // expected-error @below {{T-Compute: there is no primitive sqrt at these terms}}
  %0 = remora.compute "sqrt" [i64] (%x) : (!remora.array<Int>) -> !remora.array<Int>
  return
}

// -----

func.func @operand_has_a_frame(%v: !remora.array<Int 2>) {
  // expected-error @below {{T-Compute: the operands and regions do not match (-> (Int) Int)}}
  %0 = remora.compute "neg" [i64] (%v) : (!remora.array<Int 2>) -> !remora.array<Int 2>
  return
}

// -----

func.func @function_has_no_region(%x: !remora.array<Int>) {
  // expected-error @below {{T-Compute: the operands and regions do not match}}
  %0 = remora.compute "iterate" [!remora.array<Int>] (%x, %x) : (!remora.array<Int>, !remora.array<Int>) -> !remora.array<Int>
  return
}

// -----

func.func @lifted_scan(%m: !remora.array<Int 2 3>) {
  // expected-error @below {{T-Compute: the function would have to be lifted}}
  %0 = remora.compute "iscan" [i64, #remora.dim<2>, #remora.shape<3>, #remora.shape<>] (%m)
      : (!remora.array<Int 2 3>) -> !remora.array<Int 2 3>
  return
}

// -----

func.func @closure_is_not_opaque() {
  // expected-error @below {{T-Closure: the result has type Int, not Opaque}}
  %0 = remora.closure 0() : () -> !remora.array<Int>
  return
}

// -----

func.func @tag_has_no_region(%f: !remora.array<Opaque>) {
  // expected-error @below {{T-Dispatch: the tags must rise, and each needs a region}}
  %0 = remora.dispatch %f [0] : (!remora.array<Opaque>) -> !remora.array<Int>
  return
}

// -----

func.func @case_has_another_type(%f: !remora.array<Opaque>) {
  // expected-error @below {{T-Dispatch: a case has type Opaque, not Int}}
  %0 = remora.dispatch %f [0] : (!remora.array<Opaque>) -> !remora.array<Int> {
    remora.yield %f : !remora.array<Opaque>
  }
  return
}

// -----

func.func @two_environments(%f: !remora.array<Opaque>) {
  // expected-error @below {{T-Dispatch: a region takes at most the environment}}
  %0 = remora.dispatch %f [0] : (!remora.array<Opaque>) -> !remora.array<Int> {
  ^bb0(%a: !remora.array<Int>, %b: !remora.array<Int>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @dispatch_on_an_array(%f: !remora.array<Opaque 2>) {
  // expected-error @below {{T-Dispatch: the closure has type [Opaque 2], not Opaque}}
  %0 = remora.dispatch %f [] : (!remora.array<Opaque 2>) -> !remora.array<Int>
  return
}

// -----

func.func @cast_changes_atoms(%v: !remora.array<Int 2>) {
  // expected-error @below {{T-Cast: only shapes may change}}
  %0 = remora.cast %v : (!remora.array<Int 2>) -> !remora.array<Float 2>
  return
}

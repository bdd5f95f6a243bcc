// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @let_size_of_a_type(%n: !remora.unknown) {
  // expected-error @below {{T-LetSize: expected one index variable}}
  %0 = remora.let_size %n binds ["&t"] : (!remora.unknown) -> !remora.unknown {
    remora.yield %n : !remora.unknown
  }
  return
}

// -----

func.func @hide_outside_a_function(%x: !remora.unknown) {
  // expected-error @below {{T-Hide: expected an argument of a remora.fn}}
  %0 = remora.hide %x from %x : (!remora.unknown, !remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @coerce_without_an_argument(%x: !remora.unknown) {
  // expected-error @below {{T-Coerce: a region has the wrong arguments}}
  %0 = remora.coerce %x as !remora.array<Int _> : (!remora.unknown) -> !remora.unknown {
    remora.yield %x : !remora.unknown
  }
  return
}

// -----

func.func @at_without_its_position(%x: !remora.unknown) {
  // expected-error @below {{T-Part: each step that is not positive needs one position}}
  %0 = remora.at %x[] steps [0] bounds [] : (!remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @set_without_its_bounds(%x: !remora.unknown) {
  // expected-error @below {{T-Part: each positive step needs two dimensions}}
  %0 = remora.set %x[] steps [1] bounds [#remora.dim<0>] to %x : (!remora.unknown, !remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @with_a_name_twice(%x: !remora.unknown) {
  // expected-error @below {{T-With: each value needs a name of its own}}
  %0 = remora.with %x ["a", "a"] (%x, %x) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
  return
}

// -----

func.func @part_without_a_length() {
  // expected-error @below {{T-Op: %part needs a constant step for each axis, and a length for each step but 0}}
  %0 = remora.primitive "%part" [i64, #remora.shape<1>, #remora.shape<>, #remora.shape<3>, #remora.shape<>]
      : !remora.array<(-> ([Int 3] [Int 1]) Int)>
  return
}

// -----

func.func @size_opened_as_a_natural(%n: !remora.array<Int>) {
  // expected-error @below {{T-Op: the box of %size must be opened by a signed variable}}
  %0 = remora.primitive "%size" [] : !remora.array<(-> (Int) (Sigma ($n) Int))>
  %1 = remora.apply %0(%n) : (!remora.array<(-> (Int) (Sigma ($n) Int))>, !remora.array<Int>) -> !remora.array<(Sigma ($n) Int)>
  %2 = remora.unbox %1 binds ["$k"] : (!remora.array<(Sigma ($n) Int)>) -> !remora.array<Int> {
  ^bb0(%k: !remora.array<Int>):
    remora.yield %k : !remora.array<Int>
  }
  return
}

// -----

func.func @size_that_is_no_int(%x: f64) {
  // expected-error @below {{T-FromTensor: a size is a scalar i64}}
  %0 = remora.from_tensor %x sizes [0] : (f64) -> !remora.unknown
  return
}

// RUN: remora-opt %s --split-input-file --verify-diagnostics

// expected-error @below {{T-Def: the body has type Int, not Bool}}
remora.def @body_of_another_type : !remora.array<Bool> {
  %0 = remora.dim #remora.dim<1> -> !remora.array<Int>
  remora.yield %0 : !remora.array<Int>
}

// -----

// expected-error @below {{T-Def: a region must yield one array}}
remora.def @body_without_a_value : !remora.array<Int> {
  remora.yield
}

// -----

// expected-error @below {{T-Def: a region has the wrong arguments}}
remora.def @body_with_an_argument : !remora.array<Int> {
^bb0(%a: !remora.array<Int>):
  remora.yield %a : !remora.array<Int>
}

// -----

func.func @reference_to_nothing() {
  // expected-error @below {{T-Var: there is no remora.def @missing}}
  %0 = remora.ref @missing : !remora.array<Int>
  return
}

// -----

remora.def @reference_of_another_type : !remora.array<Int> {
  // expected-error @below {{T-Var: the result has type Bool, not Int}}
  %0 = remora.ref @reference_of_another_type : !remora.array<Bool>
  %1 = remora.dim #remora.dim<1> -> !remora.array<Int>
  remora.yield %1 : !remora.array<Int>
}

// -----

func.func @condition_that_is_no_scalar(%c: !remora.array<Bool 2>, %a: !remora.array<Int>) {
  // expected-error @below {{T-If: the condition has type [Bool 2], not Bool}}
  %0 = remora.if %c : (!remora.array<Bool 2>) -> !remora.array<Int> {
    remora.yield %a : !remora.array<Int>
  } else {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @condition_that_is_no_bool(%c: !remora.array<Int>) {
  // expected-error @below {{T-If: the condition has type Int, not Bool}}
  %0 = remora.if %c : (!remora.array<Int>) -> !remora.array<Int> {
    remora.yield %c : !remora.array<Int>
  } else {
    remora.yield %c : !remora.array<Int>
  }
  return
}

// -----

func.func @branches_that_differ(%c: !remora.array<Bool>, %a: !remora.array<Int>) {
  // expected-error @below {{T-If: a branch has type Bool, not Int}}
  %0 = remora.if %c : (!remora.array<Bool>) -> !remora.array<Int> {
    remora.yield %a : !remora.array<Int>
  } else {
    remora.yield %c : !remora.array<Bool>
  }
  return
}

// -----

func.func @branch_that_yields_no_array(%c: !remora.array<Bool>, %a: !remora.array<Int>, %b: i64) {
  // expected-error @below {{T-If: a region must yield one array}}
  %0 = remora.if %c : (!remora.array<Bool>) -> !remora.array<Int> {
    remora.yield %a : !remora.array<Int>
  } else {
    remora.yield %b : i64
  }
  return
}

// -----

func.func @unknown_primitive() {
  // expected-error @below {{T-Op: there is no primitive plus}}
  %0 = remora.primitive "plus" [] : !remora.unknown
  return
}

// -----

func.func @primitive_without_terms() {
  // expected-error @below {{T-Op: the terms do not match the variables of +}}
  %0 = remora.primitive "+" [] : !remora.array<(-> (Int Int) Int)>
  return
}

// -----

func.func @index_in_place_of_the_wrong_sort() {
  // expected-error @below {{T-Op: the terms do not match the variables of take}}
  %0 = remora.primitive "take" [#remora.shape<2>] : !remora.unknown
  return
}

// -----

func.func @primitive_on_the_wrong_atoms() {
  // expected-error @below {{T-Op: + is not defined on Bool}}
  %0 = remora.primitive "+" [i1] : !remora.array<(-> (Bool Bool) Bool)>
  return
}

// -----

func.func @primitive_of_another_type() {
  // expected-error @below {{T-Op: the result has type (-> (Int Int) Int), not (-> (Int Int) Bool)}}
  %0 = remora.primitive "<" [i64] : !remora.array<(-> (Int Int) Int)>
  return
}

// -----

func.func @parameter_that_is_no_array(%a: !remora.array<Int>) {
  // expected-error @below {{T-Lam: a region has the wrong arguments}}
  %0 = remora.fn : !remora.unknown {
  ^bb0(%x: i64):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @too_many_names(%a: !remora.array<Int>) {
  // expected-error @below {{T-Lam: names and ranks have one entry for each parameter}}
  %0 = remora.fn ["x", "y"] : !remora.unknown {
  ^bb0(%x: !remora.array<Int>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @too_many_ranks(%a: !remora.array<Int>) {
  // expected-error @below {{T-Lam: names and ranks have one entry for each parameter}}
  %0 = remora.fn ranks [0, 0] : !remora.unknown {
  ^bb0(%x: !remora.unknown):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @parameter_without_a_rank(%a: !remora.array<Int>) {
  // expected-error @below {{T-Lam: a parameter needs a type or a rank}}
  %0 = remora.fn : !remora.unknown {
  ^bb0(%x: !remora.unknown):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @parameter_with_a_negative_rank(%a: !remora.array<Int>) {
  // expected-error @below {{T-Lam: a parameter needs a type or a rank}}
  %0 = remora.fn ranks [-2] : !remora.unknown {
  ^bb0(%x: !remora.unknown):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @explicit_function_that_binds(%a: !remora.array<Int>) {
  // expected-error @below {{T-Lam: an explicit function binds no variables}}
  %0 = remora.fn binds ["$n"] : !remora.array<(-> ([Int 2]) Int)> {
  ^bb0(%x: !remora.array<Int 2>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @function_of_another_type(%a: !remora.array<Int>) {
  // expected-error @below {{T-Lam: the result has type (-> ([Int 2]) Int), not (-> (Int) Int)}}
  %0 = remora.fn : !remora.array<(-> ([Int 2]) Int)> {
  ^bb0(%x: !remora.array<Int>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @applies_no_function(%a: !remora.array<Int>) {
  // expected-error @below {{T-App: Int is not an array of functions}}
  %0 = remora.apply %a(%a) : (!remora.array<Int>, !remora.array<Int>) -> !remora.array<Int>
  return
}

// -----

func.func @too_few_arguments(%f: !remora.array<(-> (Int Int) Int)>, %a: !remora.array<Int>) {
  // expected-error @below {{T-App: expected 2 arguments}}
  %0 = remora.apply %f(%a) : (!remora.array<(-> (Int Int) Int)>, !remora.array<Int>) -> !remora.array<Int>
  return
}

// -----

func.func @argument_of_the_wrong_atoms(%f: !remora.array<(-> (Int Int) Int)>, %a: !remora.array<Bool>) {
  // expected-error @below {{T-App: Bool is not a frame of Int cells}}
  %0 = remora.apply %f(%a, %a) : (!remora.array<(-> (Int Int) Int)>, !remora.array<Bool>, !remora.array<Bool>) -> !remora.array<Int>
  return
}

// -----

func.func @argument_of_the_wrong_cells(%f: !remora.array<(-> ([Int 2]) Int)>, %a: !remora.array<Int 3>) {
  // expected-error @below {{T-App: [Int 3] is not a frame of [Int 2] cells}}
  %0 = remora.apply %f(%a) : (!remora.array<(-> ([Int 2]) Int)>, !remora.array<Int 3>) -> !remora.array<Int>
  return
}

// -----

func.func @frames_that_disagree(%f: !remora.array<(-> (Int Int) Int)>, %a: !remora.array<Int 2>, %b: !remora.array<Int 3>) {
  // expected-error @below {{T-App: the frames [2] and [3] do not agree}}
  %0 = remora.apply %f(%a, %b)
      : (!remora.array<(-> (Int Int) Int)>, !remora.array<Int 2>, !remora.array<Int 3>) -> !remora.array<Int 3>
  return
}

// -----

func.func @function_frame_that_disagrees(%f: !remora.array<(-> (Int) Int) 2>, %a: !remora.array<Int 3>) {
  // expected-error @below {{T-App: the frames [2] and [3] do not agree}}
  %0 = remora.apply %f(%a) : (!remora.array<(-> (Int) Int) 2>, !remora.array<Int 3>) -> !remora.array<Int 3>
  return
}

// -----

func.func @result_without_the_frame(%f: !remora.array<(-> (Int Int) Int)>, %a: !remora.array<Int 2>) {
  // expected-error @below {{T-App: the result has type Int, not [Int 2]}}
  %0 = remora.apply %f(%a, %a)
      : (!remora.array<(-> (Int Int) Int)>, !remora.array<Int 2>, !remora.array<Int 2>) -> !remora.array<Int>
  return
}

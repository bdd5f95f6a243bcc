// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @type_abstraction_over_an_index(%a: !remora.array<Int>) {
  // expected-error @below {{T-TLam: cannot bind $n}}
  %0 = remora.t_fn ["$n"] : !remora.unknown {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @type_abstraction_with_an_argument(%a: !remora.array<Int>) {
  // expected-error @below {{T-TLam: a region has the wrong arguments}}
  %0 = remora.t_fn ["&t"] : !remora.unknown {
  ^bb0(%x: !remora.array<Int>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @type_abstraction_of_another_type(%a: !remora.array<Int>) {
  // expected-error @below {{T-TLam: the result has type Int, not (Forall}}
  %0 = remora.t_fn ["&t"] : !remora.array<Int> {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @index_abstraction_over_a_type(%a: !remora.array<Int>) {
  // expected-error @below {{T-ILam: cannot bind &t}}
  %0 = remora.i_fn ["&t"] : !remora.unknown {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @index_abstraction_with_an_argument(%a: !remora.array<Int>) {
  // expected-error @below {{T-ILam: a region has the wrong arguments}}
  %0 = remora.i_fn ["$n"] : !remora.unknown {
  ^bb0(%x: !remora.array<Int>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @index_abstraction_of_another_type(%a: !remora.array<Int>) {
  // expected-error @below {{T-ILam: the result has type Int, not (Pi}}
  %0 = remora.i_fn ["$n"] : !remora.array<Int> {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @type_that_is_not_the_dialects(%f: !remora.array<(Forall (&t) (-> (&t) &t))>) {
  // expected-error @below {{T-TApp: expected an atom type or an array type}}
  %0 = remora.t_app %f [i24] : (!remora.array<(Forall (&t) (-> (&t) &t))>) -> !remora.unknown
  return
}

// -----

func.func @type_application_of_a_pi(%f: !remora.array<(Pi ($n) [Int $n])>) {
  // expected-error @below {{T-TApp: (Pi}}
  %0 = remora.t_app %f [i64] : (!remora.array<(Pi ($n) [Int $n])>) -> !remora.array<Int>
  return
}

// -----

func.func @array_type_for_an_atom(%f: !remora.array<(Forall (&t) (-> (&t) &t))>) {
  // expected-error @below {{T-TApp: the number or the sorts}}
  %0 = remora.t_app %f [!remora.array<Int 2>] : (!remora.array<(Forall (&t) (-> (&t) &t))>) -> !remora.array<Int>
  return
}

// -----

func.func @type_application_of_another_type(%f: !remora.array<(Forall (&t) (-> (&t) &t))>) {
  // expected-error @below {{T-TApp: the result has type Int, not (-> (Int) Int)}}
  %0 = remora.t_app %f [i64] : (!remora.array<(Forall (&t) (-> (&t) &t))>) -> !remora.array<Int>
  return
}

// -----

func.func @index_application_of_a_box(%f: !remora.array<(Sigma ($d) [Int $d])>) {
  // expected-error @below {{T-IApp: (Sigma}}
  %0 = remora.i_app %f [#remora.dim<2>] : (!remora.array<(Sigma ($d) [Int $d])>) -> !remora.array<Int 2>
  return
}

// -----

func.func @shape_for_a_dimension(%f: !remora.array<(Pi ($n) [Int $n])>) {
  // expected-error @below {{T-IApp: the number or the sorts}}
  %0 = remora.i_app %f [#remora.shape<2>] : (!remora.array<(Pi ($n) [Int $n])>) -> !remora.array<Int 2>
  return
}

// -----

func.func @index_application_of_another_type(%f: !remora.array<(Pi ($n) [Int $n])>) {
  // expected-error @below {{T-IApp: the result has type [Int 3], not [Int 2]}}
  %0 = remora.i_app %f [#remora.dim<2>] : (!remora.array<(Pi ($n) [Int $n])>) -> !remora.array<Int 3>
  return
}

// -----

func.func @free_variable_in_an_index() {
  // expected-error @below {{S-Var: $n is not in scope}}
  %0 = remora.dim #remora.dim<$n> -> !remora.array<Int>
  return
}

// -----

func.func @free_variable_in_a_result() {
  // expected-error @below {{S-Var: &t is not in scope}}
  %0 = remora.frame [0] () : () -> !remora.array<&t 0>
  return
}

// -----

func.func @free_variable_in_a_parameter(%a: !remora.array<Int>) {
  // expected-error @below {{S-Var: [@s] is not in scope}}
  %0 = remora.fn : !remora.unknown {
  ^bb0(%x: !remora.array<Int @s>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @variable_used_before_it_is_bound(%t: tensor<?xi64>) {
  // expected-error @below {{S-Var: $n is not in scope}}
  %0 = remora.dim #remora.dim<$n> -> !remora.array<Int>
  %1 = remora.from_tensor %t binds ["$n"] : (tensor<?xi64>) -> !remora.array<Int $n>
  return
}

// -----

func.func @binder_without_a_sigil(%a: !remora.array<Int>) {
  // expected-error @below {{S-Var: a variable's name starts with}}
  %0 = remora.i_fn ["n"] : !remora.unknown {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @binder_repeated(%a: !remora.array<Int>) {
  // expected-error @below {{S-Var: $n is already in scope}}
  %0 = remora.i_fn ["$n", "$n"] : !remora.unknown {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @binder_that_shadows(%a: !remora.array<Int>) {
  %0 = remora.i_fn ["$n"] : !remora.unknown {
    // expected-error @below {{S-Var: $n is already in scope}}
    %1 = remora.i_fn ["$n"] : !remora.unknown {
      remora.yield %a : !remora.array<Int>
    }
    remora.yield %1 : !remora.unknown
  }
  return
}

// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @literal_with_a_type() {
  // expected-error @below {{T-Array: a literal's type is left to inference}}
  %0 = remora.literal ["1"] shape [] : !remora.array<Int>
  return
}

// -----

func.func @literal_that_is_no_number() {
  // expected-error @below {{T-Array: 'one' is not a number}}
  %0 = remora.literal ["one"] shape [] : !remora.unknown
  return
}

// -----

func.func @literal_with_too_few_numbers() {
  // expected-error @below {{T-Array: the shape holds 4 items, not 1}}
  %0 = remora.literal ["1"] shape [2, 2] : !remora.unknown
  return
}

// -----

func.func @literal_with_a_negative_extent() {
  // expected-error @below {{T-Array: an extent is negative}}
  %0 = remora.literal ["1"] shape [-1, -1] : !remora.unknown
  return
}

// -----

func.func @constant_of_no_base_atom() {
  // expected-error @below {{T-Array: the value must be a tensor of}}
  %0 = remora.constant dense<1> : tensor<i24> -> !remora.array<Int>
  return
}

// -----

func.func @constant_that_is_a_vector() {
  // expected-error @below {{T-Array: the value must be a tensor of}}
  %0 = remora.constant dense<1> : vector<2xi64> -> !remora.array<Int 2>
  return
}

// -----

func.func @constant_of_another_shape() {
  // expected-error @below {{T-Array: the result has type [Int 3], not [Int 2]}}
  %0 = remora.constant dense<1> : tensor<2xi64> -> !remora.array<Int 3>
  return
}

// -----

func.func @constant_of_another_atom() {
  // expected-error @below {{T-Array: the result has type Int, not Float}}
  %0 = remora.constant dense<1.0> : tensor<f64> -> !remora.array<Int>
  return
}

// -----

func.func @dim_that_is_no_int() {
  // expected-error @below {{T-Dim: the result has type Bool, not Int}}
  %0 = remora.dim #remora.dim<3> -> !remora.array<Bool>
  return
}

// -----

func.func @frame_with_too_few_cells(%a: !remora.array<Int>) {
  // expected-error @below {{T-Frame: the shape holds 2 items, not 1}}
  %0 = remora.frame [2] (%a) : (!remora.array<Int>) -> !remora.array<Int 2>
  return
}

// -----

func.func @frame_with_another_result(%a: !remora.array<Int>) {
  // expected-error @below {{T-Frame: the result's shape does not start with [2]}}
  %0 = remora.frame [2] (%a, %a) : (!remora.array<Int>, !remora.array<Int>) -> !remora.array<Int 3>
  return
}

// -----

func.func @frame_of_unlike_cells(%a: !remora.array<Int>, %b: !remora.array<Bool>) {
  // expected-error @below {{T-Frame: a cell has type Bool, not Int}}
  %0 = remora.frame [2] (%a, %b) : (!remora.array<Int>, !remora.array<Bool>) -> !remora.array<Int 2>
  return
}

// -----

func.func @record_with_a_repeated_name(%a: !remora.array<Int>) {
  // expected-error @below {{T-Record: each field needs a name of its own}}
  %0 = remora.record ["x", "x"] (%a, %a) : (!remora.array<Int>, !remora.array<Int>) -> !remora.unknown
  return
}

// -----

func.func @record_with_too_few_names(%a: !remora.array<Int>) {
  // expected-error @below {{T-Record: each field needs a name of its own}}
  %0 = remora.record ["x"] (%a, %a) : (!remora.array<Int>, !remora.array<Int>) -> !remora.unknown
  return
}

// -----

func.func @record_with_another_result(%a: !remora.array<Bool>) {
  // expected-error @below {{T-Record: the result has type {(x Int)}, not {(x Bool)}}}
  %0 = remora.record ["x"] (%a) : (!remora.array<Bool>) -> !remora.array<{(x Int)}>
  return
}

// -----

func.func @field_of_no_record(%a: !remora.array<Int>) {
  // expected-error @below {{T-Field: Int has no field x}}
  %0 = remora.field %a["x"] : (!remora.array<Int>) -> !remora.array<Int>
  return
}

// -----

func.func @field_that_is_missing(%a: !remora.array<{(x Int)}>) {
  // expected-error @below {{T-Field: {(x Int)} has no field y}}
  %0 = remora.field %a["y"] : (!remora.array<{(x Int)}>) -> !remora.array<Int>
  return
}

// -----

func.func @field_without_the_frame(%a: !remora.array<{(x Int)} 2>) {
  // expected-error @below {{T-Field: the result has type Int, not [Int 2]}}
  %0 = remora.field %a["x"] : (!remora.array<{(x Int)} 2>) -> !remora.array<Int>
  return
}

// -----

func.func @box_without_indices(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-Box: a box is a scalar, and lists the indices}}
  %0 = remora.box %a : (!remora.array<Int 2>) -> !remora.array<(Sigma ($d) [Int $d])>
  return
}

// -----

func.func @box_that_is_a_vector(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-Box: a box is a scalar}}
  %0 = remora.box %a hides [#remora.dim<2>] : (!remora.array<Int 2>) -> !remora.array<(Sigma ($d) [Int $d]) 1>
  return
}

// -----

func.func @box_that_is_no_sigma(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-Box: Int does not have the right quantifier}}
  %0 = remora.box %a hides [#remora.dim<2>] : (!remora.array<Int 2>) -> !remora.array<Int>
  return
}

// -----

func.func @box_with_an_index_of_the_wrong_sort(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-Box: the number or the sorts}}
  %0 = remora.box %a hides [#remora.shape<2>] : (!remora.array<Int 2>) -> !remora.array<(Sigma ($d) [Int $d])>
  return
}

// -----

func.func @box_with_the_wrong_witness(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-Box: the contents has type [Int 2], not [Int 3]}}
  %0 = remora.box %a hides [#remora.dim<3>] : (!remora.array<Int 2>) -> !remora.array<(Sigma ($d) [Int $d])>
  return
}

// -----

func.func @unbox_without_an_argument(%b: !remora.array<(Sigma ($d) [Int $d])>, %a: !remora.array<Int>) {
  // expected-error @below {{T-Unbox: a region has the wrong arguments}}
  %0 = remora.unbox %b binds ["$n"] : (!remora.array<(Sigma ($d) [Int $d])>) -> !remora.array<Int> {
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @unbox_of_no_box(%a: !remora.array<Int>) {
  // expected-error @below {{T-Unbox: Int does not have the right quantifier}}
  %0 = remora.unbox %a binds ["$n"] : (!remora.array<Int>) -> !remora.array<Int> {
  ^bb0(%v: !remora.array<Int>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @unbox_with_too_many_binders(%b: !remora.array<(Sigma ($d) [Int $d])>, %a: !remora.array<Int>) {
  // expected-error @below {{T-Unbox: the number or the sorts}}
  %0 = remora.unbox %b binds ["$m", "$n"] : (!remora.array<(Sigma ($d) [Int $d])>) -> !remora.array<Int> {
  ^bb0(%v: !remora.array<Int $n>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @unbox_that_assumes_a_length(%b: !remora.array<(Sigma ($d) [Int $d])>, %a: !remora.array<Int>) {
  // expected-error @below {{T-Unbox: the contents has type [Int 2], not [Int $n]}}
  %0 = remora.unbox %b binds ["$n"] : (!remora.array<(Sigma ($d) [Int $d])>) -> !remora.array<Int> {
  ^bb0(%v: !remora.array<Int 2>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @unbox_with_another_result(%b: !remora.array<(Sigma ($d) [Int $d])>, %a: !remora.array<Int>) {
  // expected-error @below {{T-Unbox: the result has type Bool, not Int}}
  %0 = remora.unbox %b binds ["$n"] : (!remora.array<(Sigma ($d) [Int $d])>) -> !remora.array<Bool> {
  ^bb0(%v: !remora.array<Int $n>):
    remora.yield %a : !remora.array<Int>
  }
  return
}

// -----

func.func @hidden_index_escapes(%b: !remora.array<(Sigma ($d) [Int $d])>) {
  // expected-error @below {{S-Var: $n is not in scope}}
  %0 = remora.unbox %b binds ["$n"] : (!remora.array<(Sigma ($d) [Int $d])>) -> !remora.array<Int $n> {
  ^bb0(%v: !remora.array<Int $n>):
    remora.yield %v : !remora.array<Int $n>
  }
  return
}

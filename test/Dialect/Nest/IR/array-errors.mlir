// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @stack_of_nothing() {
  // expected-error @below {{expects one or more cells of its result}}
  %out = nest.stack() [] : () -> tensor<?xf32>
  return
}

// -----

func.func @stack_of_other_cells(%x: f32, %y: i64) {
  // expected-error @below {{expects one or more cells of its result}}
  %out = nest.stack(%x, %y) [] : (f32, i64) -> tensor<?xf32>
  return
}

// -----

func.func @stack_without_extents(%v: tensor<?xf32>) {
  // expected-error @below {{expects 1 cell extents}}
  %out = nest.stack(%v) [] : (tensor<?xf32>) -> tensor<?x?xf32>
  return
}

// -----

func.func @table_of_another_rank() {
  // expected-error @below {{expects a result with its elements' type and rank}}
  %out = nest.table dense<[1, 2]> : tensor<2xi64> -> tensor<?x?xi64>
  return
}

// -----

func.func @empty_with_too_few_extents(%n: i64) {
  // expected-error @below {{expects an extent for each axis}}
  %out = nest.empty [%n] : tensor<?x?xf32>
  return
}

// -----

func.func @read_of_a_row(%a: tensor<?x?xf32>, %n: i64) {
  // expected-error @below {{expects an extent for each axis}}
  %out = nest.read %a[%n] of [%n] : tensor<?x?xf32>
  return
}

// -----

func.func @insert_with_too_few_extents(%a: tensor<?x?xf32>, %x: f32, %n: i64) {
  // expected-error @below {{expects an extent for each axis}}
  %out = nest.insert %x into %a[%n] of [%n] : f32 into tensor<?x?xf32>
  return
}

// -----

func.func @insert_of_an_element_for_a_row(%a: tensor<?x?xf32>, %x: f32, %n: i64) {
  // expected-error @below {{expects a cell of the array at its indices}}
  %out = nest.insert %x into %a[%n] of [%n, %n] : f32 into tensor<?x?xf32>
  return
}

// -----

func.func @insert_of_a_slice_with_no_size(%v: tensor<?xf32>, %n: i64) {
  // expected-error @below {{expects a natural step for each index, and a size for each positive step}}
  %out = nest.insert %v into %v[%n] by [2] sizes [] of [%n] : tensor<?xf32> into tensor<?xf32>
  return
}

// -----

func.func @insert_at_no_index(%v: tensor<?xf32>, %n: i64) {
  // expected-error @below {{expects a cell of the array at its indices}}
  %out = nest.insert %v into %v[] of [%n] : tensor<?xf32> into tensor<?xf32>
  return
}

// -----

func.func @insert_at_too_many_indices(%v: tensor<?xf32>, %x: f32, %n: i64) {
  // expected-error @below {{expects a cell of the array at its indices}}
  %out = nest.insert %x into %v[%n, %n] of [%n] : f32 into tensor<?xf32>
  return
}

// -----

func.func @count_of_nothing() {
  // expected-error @below {{expects an extent}}
  %out = nest.count []
  return
}

// -----

func.func @length_of_a_matrix(%a: tensor<?x?xf32>) {
  // expected-error @below {{expects a vector}}
  %out = nest.length %a : tensor<?x?xf32>
  return
}

// -----

func.func @sort_of_a_matrix(%a: tensor<?x?xf32>) {
  // expected-error @below {{expects a vector, and a vector of 'f32' as the result}}
  %out = nest.sort %a {atom = 4 : i32} : tensor<?x?xf32> -> tensor<?xf32>
  return
}

// -----

func.func @grade_that_gives_atoms(%v: tensor<?xf32>) {
  // expected-error @below {{expects a vector, and a vector of 'i64' as the result}}
  %out = nest.sort %v {atom = 4 : i32, grade} : tensor<?xf32> -> tensor<?xf32>
  return
}

// -----

func.func @sort_of_a_wider_atom(%v: tensor<?xf32>) {
  // expected-error @below {{expects an atom that its elements hold}}
  %out = nest.sort %v {atom = 0 : i32} : tensor<?xf32> -> tensor<?xf32>
  return
}

// -----

func.func @input_with_too_few_extents() {
  // expected-error @below {{expects an extent for each axis}}
  %a, %n = nest.input 0 : tensor<?x?xf32>, i64
  return
}

// -----

func.func @output_of_a_matrix_as_a_scalar(%a: tensor<?x?xf32>) {
  // expected-error @below {{expects an extent for each axis}}
  nest.output %a of [] {atom = 4 : i32} : tensor<?x?xf32>
  return
}

// -----

func.func @output_of_no_atom(%v: tensor<?xf32>, %n: i64) {
  // expected-error @below {{expects an atom that its elements hold}}
  nest.output %v of [%n] {atom = 1000 : i32} : tensor<?xf32>
  return
}

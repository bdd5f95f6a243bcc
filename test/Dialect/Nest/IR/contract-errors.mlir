// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @no_rows(%n: i64) {
  // expected-error @below {{expects rows and a column that are distinct axes}}
  %out = nest.contract [%n, %n] rows [] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @column_past_the_frame(%n: i64) {
  // expected-error @below {{expects rows and a column that are distinct axes}}
  %out = nest.contract [%n, %n] rows [0] column 2 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @row_past_the_frame(%n: i64) {
  // expected-error @below {{expects rows and a column that are distinct axes}}
  %out = nest.contract [%n, %n] rows [2] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @row_that_is_the_column(%n: i64) {
  // expected-error @below {{expects rows and a column that are distinct axes}}
  %out = nest.contract [%n, %n] rows [1] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @row_twice(%n: i64) {
  // expected-error @below {{expects rows and a column that are distinct axes}}
  %out = nest.contract [%n, %n] rows [0, 0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @result_below_the_frame(%n: i64) {
  // expected-error @below {{expects results of rank 2 or more}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @spare_extent(%n: i64) {
  // expected-error @below {{expects 0 cell extents}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [%n] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @no_left_operand(%n: i64) {
  // expected-error @below {{expects numbers as operands on both sides}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @array_as_an_operand(%n: i64, %v: tensor<?xf32>) {
  // expected-error @below {{expects numbers as operands on both sides}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %v : tensor<?xf32> }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @left_with_no_step(%n: i64) {
  // expected-error @below {{expects left to take ('i64', 'i64', 'i64') and yield ('i64')}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @right_with_no_step(%n: i64) {
  // expected-error @below {{expects right to take ('i64', 'i64', 'i64') and yield ('i64')}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @term_of_one_operand(%n: i64) {
  // expected-error @below {{expects term to take ('i64', 'i64') and yield ('i64')}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @combine_of_one_term(%n: i64) {
  // expected-error @below {{expects combine to take ('i64', 'i64') and yield ('i64')}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @finish_with_no_total(%n: i64) {
  // expected-error @below {{expects finish to take ('i64', 'i64', 'i64') and yield ('i64')}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @left_that_uses_the_column(%n: i64) {
  // expected-error @below {{expects left not to use the column}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %j : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// -----

func.func @right_that_uses_a_row(%n: i64) {
  // expected-error @below {{expects right not to use the rows}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %n : i64 [] -> tensor<?x?xi64>
  left { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  right { ^bb0(%i: i64, %j: i64, %k: i64): nest.yield %i : i64 }
  term { ^bb0(%x: i64, %y: i64): nest.yield %n : i64 }
  combine { ^bb0(%l: i64, %r: i64): nest.yield %n : i64 }
  finish { ^bb0(%i: i64, %j: i64, %total: i64): nest.yield %n : i64 }
  return
}

// RUN: remora-opt %s --convert-linalg-to-nest --split-input-file --verify-diagnostics

func.func private @sort_of_no_atom(%v: tensor<?xi7>) -> tensor<?xi7> {
  // expected-error @below {{the code generator cannot take this remora_ext.sort}}
  %out = remora_ext.sort %v : tensor<?xi7> -> tensor<?xi7>
  return %out : tensor<?xi7>
}

// -----

func.func private @file_of_no_atom(%v: tensor<?xi64>) -> tensor<?xi7> {
  // expected-error @below {{the code generator cannot take this remora_ext.read_file}}
  %out = remora_ext.read_file %v, %v : (tensor<?xi64>, tensor<?xi64>) -> tensor<?xi7>
  return %out : tensor<?xi7>
}

// -----

func.func private @raised_already(%n: i64) -> i64 {
  // expected-error @below {{the code generator cannot take this nest.count}}
  %out = nest.count [%n, %n]
  return %out : i64
}

// -----

func.func private @launch() attributes {remora.builtin = "launch"}
func.func private @unknown_builtin() {
  // expected-error @below {{there is no builtin launch}}
  call @launch() : () -> ()
  return
}

// -----

func.func private @yield() attributes {remora.builtin = "yield"}
func.func private @op_that_is_no_builtin() {
  // expected-error @below {{there is no builtin yield}}
  call @yield() : () -> ()
  return
}

// -----

func.func private @check(i1) attributes {remora.builtin = "check"}
func.func private @check_with_no_message(%ok: i1) {
  // expected-error @below {{requires attribute 'message'}}
  call @check(%ok) : (i1) -> ()
  return
}

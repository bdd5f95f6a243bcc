// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @pack_of_a_number_first(%v: tensor<?xf32>, %n: i64) {
  // expected-error @below {{expects vectors and handles before other scalars}}
  %handle = remora_ext.pack(%n, %v : i64, tensor<?xf32>)
  return
}

// -----

func.func @pack_of_a_matrix(%a: tensor<?x?xf32>) {
  // expected-error @below {{operand #0 must be variadic of 1D tensor}}
  %handle = remora_ext.pack(%a : tensor<?x?xf32>)
  return
}

// -----

func.func @unpack_of_a_number_first(%handle: !llvm.ptr) {
  // expected-error @below {{expects vectors and handles before other scalars}}
  %parts:2 = remora_ext.unpack %handle : i64, !llvm.ptr
  return
}

// -----

func.func @sort_to_another_type(%v: tensor<?xf32>) {
  // expected-error @below {{expects a result with the vector's elements}}
  %out = remora_ext.sort %v : tensor<?xf32> -> tensor<?xi64>
  return
}

// -----

func.func @sort_of_no_atom(%v: tensor<?xf32>) {
  // expected-error @below {{expects the name of an atom that its elements hold}}
  %out = remora_ext.sort %v {atom = "Complex"} : tensor<?xf32> -> tensor<?xf32>
  return
}

// -----

func.func @grade_of_a_wider_atom(%v: tensor<?xf32>) {
  // expected-error @below {{expects the name of an atom that its elements hold}}
  %out = remora_ext.grade %v {atom = "Float"} : tensor<?xf32> -> tensor<?xi64>
  return
}

// -----

func.func @file_of_a_narrower_atom(%v: tensor<?xi64>) {
  // expected-error @below {{expects the name of an atom that its elements hold}}
  %out = remora_ext.read_file %v, %v {atom = "U8"} : (tensor<?xi64>, tensor<?xi64>) -> tensor<?xi64>
  return
}

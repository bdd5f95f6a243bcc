// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @more_operands_than_results(%t: i64) {
  // expected-error @below {{T-FromTensor: there is one result for each operand}}
  %0 = remora.from_tensor %t, %t : (i64, i64) -> !remora.array<Int>
  return
}

// -----

func.func @unranked_tensor(%t: tensor<*xi64>) {
  // expected-error @below {{T-FromTensor: expected a ranked tensor or a scalar}}
  %0 = remora.from_tensor %t : (tensor<*xi64>) -> !remora.unknown
  return
}

// -----

func.func @elements_that_are_no_atoms(%t: tensor<2xf80>) {
  // expected-error @below {{T-FromTensor: expected a ranked tensor or a scalar}}
  %0 = remora.from_tensor %t : (tensor<2xf80>) -> !remora.unknown
  return
}

// -----

func.func @another_atom(%t: tensor<2xf64>) {
  // expected-error @below {{T-FromTensor: [Int 2] does not match the builtin type}}
  %0 = remora.from_tensor %t : (tensor<2xf64>) -> !remora.array<Int 2>
  return
}

// -----

func.func @another_rank(%t: tensor<2x1xi64>) {
  // expected-error @below {{T-FromTensor: [Int 2] does not match the builtin type}}
  %0 = remora.from_tensor %t : (tensor<2x1xi64>) -> !remora.array<Int 2>
  return
}

// -----

func.func @another_extent(%t: tensor<3xi64>) {
  // expected-error @below {{T-FromTensor: [Int 2] does not match the builtin type}}
  %0 = remora.from_tensor %t : (tensor<3xi64>) -> !remora.array<Int 2>
  return
}

// -----

func.func @unknown_rank(%t: tensor<?xi64>) {
  // expected-error @below {{T-FromTensor: [Int @s] does not match the builtin type}}
  %0 = remora.from_tensor %t binds ["@s"] : (tensor<?xi64>) -> !remora.array<Int @s>
  return
}

// -----

func.func @two_variables_in_one_extent(%t: tensor<?xi64>) {
  // expected-error @below {{T-FromTensor: the extents do not determine the variables}}
  %0 = remora.from_tensor %t binds ["$m", "$n"] : (tensor<?xi64>) -> !remora.array<Int (+ $m $n)>
  return
}

// -----

func.func @extent_that_is_a_square(%t: tensor<?xi64>) {
  // expected-error @below {{T-FromTensor: the extents do not determine the variables}}
  %0 = remora.from_tensor %t binds ["$n"] : (tensor<?xi64>) -> !remora.array<Int (* $n $n)>
  return
}

// -----

func.func @result_that_is_a_memref(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-ToTensor: expected a ranked tensor or a scalar}}
  %0 = remora.to_tensor %a : (!remora.array<Int 2>) -> memref<2xi64>
  return
}

// -----

func.func @result_of_another_extent(%a: !remora.array<Int 2>) {
  // expected-error @below {{T-ToTensor: [Int 2] does not match the builtin type}}
  %0 = remora.to_tensor %a : (!remora.array<Int 2>) -> tensor<3xi64>
  return
}

// -----

func.func @array_of_records(%a: !remora.array<{(x Int)}>) {
  // expected-error @below {{T-ToTensor: {(x Int)} does not match the builtin type}}
  %0 = remora.to_tensor %a : (!remora.array<{(x Int)}>) -> i64
  return
}

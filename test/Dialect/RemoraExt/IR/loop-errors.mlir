// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @reduce_of_nothing() {
  // expected-error @below {{expects an input}}
  remora_ext.reduce() from() : () -> () {
    remora_ext.yield
  }
  return
}

// -----

func.func @reduce_from_another_type(%v: tensor<?xf32>, %seed: i64) {
  // expected-error @below {{expects seeds and results that are like an item}}
  %out = remora_ext.reduce(%v) from(%seed) : (tensor<?xf32>, i64) -> i64 {
  ^bb0(%l: f32, %r: f32):
    remora_ext.yield %r : f32
  }
  return
}

// -----

func.func @reduce_to_another_type(%v: tensor<?xf32>, %seed: f32) {
  // expected-error @below {{expects seeds and results that are like an item}}
  %out = remora_ext.reduce(%v) from(%seed) : (tensor<?xf32>, f32) -> i64 {
  ^bb0(%l: f32, %r: f32):
    remora_ext.yield %r : f32
  }
  return
}

// -----

func.func @operator_of_one_item(%v: tensor<?xf32>, %seed: f32) {
  // expected-error @below {{expects an operator that takes two items of ('f32') and yields one}}
  %out = remora_ext.reduce(%v) from(%seed) : (tensor<?xf32>, f32) -> f32 {
  ^bb0(%l: f32):
    remora_ext.yield %l : f32
  }
  return
}

// -----

func.func @operator_that_yields_two(%v: tensor<?xf32>, %x: f32) {
  // expected-error @below {{expects an operator that takes two items of ('f32') and yields one}}
  %out = remora_ext.scan(%v) using(%x) into(%v) : (tensor<?xf32>, f32, tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%l: f32, %r: f32):
    remora_ext.yield %l, %r : f32, f32
  }
  return
}

// -----

func.func @operator_with_no_yield(%v: tensor<?xi64>) {
  // expected-error @below {{expects an operator that takes two items of ('i64') and yields one}}
  %out = remora_ext.scatter at %v (%v) into(%v) : (tensor<?xi64>, tensor<?xi64>, tensor<?xi64>) -> tensor<?xi64> {
  ^bb0(%l: i64, %r: i64):
    llvm.unreachable
  }
  return
}

// -----

func.func @scan_into_another_length(%v: tensor<2xf32>, %x: f32, %init: tensor<3xf32>) {
  // expected-error @below {{expects inits and results that are like the inputs}}
  %out = remora_ext.scan(%v) using(%x) into(%init) : (tensor<2xf32>, f32, tensor<3xf32>) -> tensor<3xf32> {
  ^bb0(%l: f32, %r: f32):
    remora_ext.yield %r : f32
  }
  return
}

// -----

func.func @scan_to_another_type(%v: tensor<?xf32>, %x: f32) {
  // expected-error @below {{expects inits and results that are like the inputs}}
  %out = remora_ext.scan(%v) using(%x) into(%v) : (tensor<?xf32>, f32, tensor<?xf32>) -> f32 {
  ^bb0(%l: f32, %r: f32):
    remora_ext.yield %r : f32
  }
  return
}

// -----

func.func @scan_using_a_vector(%v: tensor<?xf32>) {
  // expected-error @below {{expects accumulators that are like an item}}
  %out = remora_ext.scan(%v) using(%v) into(%v) : (tensor<?xf32>, tensor<?xf32>, tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%l: f32, %r: f32):
    remora_ext.yield %r : f32
  }
  return
}

// -----

func.func @scatter_to_another_type(%v: tensor<?xi64>) {
  // expected-error @below {{expects results of the destinations' types}}
  %out = remora_ext.scatter at %v (%v) into(%v) : (tensor<?xi64>, tensor<?xi64>, tensor<?xi64>) -> tensor<?xf32> {
  ^bb0(%l: i64, %r: i64):
    remora_ext.yield %r : i64
  }
  return
}

// -----

func.func @scatter_of_other_items(%v: tensor<?xi64>, %bins: tensor<?xf32>) {
  // expected-error @below {{expects inputs and destinations with like items}}
  %out = remora_ext.scatter at %v (%v) into(%bins) : (tensor<?xi64>, tensor<?xi64>, tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%l: i64, %r: i64):
    remora_ext.yield %r : i64
  }
  return
}

// -----

func.func @filter_to_a_known_length(%mask: tensor<5xi1>, %v: tensor<5xf32>) {
  // expected-error @below {{expects a result of dynamic length for each input}}
  %count, %kept = remora_ext.filter(%v) by %mask : (tensor<5xi1>, tensor<5xf32>) -> (index, tensor<5xf32>)
  return
}

// -----

func.func @filter_with_no_result(%mask: tensor<?xi1>, %v: tensor<?xf32>) {
  // expected-error @below {{expects a result of dynamic length for each input}}
  %count = remora_ext.filter(%v) by %mask : (tensor<?xi1>, tensor<?xf32>) -> index
  return
}

// -----

func.func @yield_from_a_function() {
  // expected-error @below {{expects parent op to be one of}}
  remora_ext.yield
}

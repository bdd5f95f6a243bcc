// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @load_of_an_array(%p: !llvm.ptr, %at: i64) {
  // expected-error @below {{expects an element, or a vector of them}}
  %x = nest.load %p[%at : i64] -> tensor<?xf32>
  return
}

// -----

func.func @load_at_a_narrow_offset(%p: !llvm.ptr, %at: i32) {
  // expected-error @below {{expects an i64 offset, or one for each lane}}
  %x = nest.load %p[%at : i32] -> f32
  return
}

// -----

func.func @gather_with_too_few_offsets(%p: !llvm.ptr, %at: vector<2xi64>) {
  // expected-error @below {{expects an i64 offset, or one for each lane}}
  %x = nest.load %p[%at : vector<2xi64>] -> vector<4xf32>
  return
}

// -----

func.func @masked_scalar(%p: !llvm.ptr, %at: i64, %mask: i1) {
  // expected-error @below {{expects a mask with an i1 for each lane}}
  %x = nest.load %p[%at : i64] if %mask : i1 -> f32
  return
}

// -----

func.func @store_with_a_short_mask(%p: !llvm.ptr, %at: i64, %x: vector<4xf32>, %mask: vector<2xi1>) {
  // expected-error @below {{expects a mask with an i1 for each lane}}
  nest.store %x : vector<4xf32>, %p[%at : i64] if %mask : vector<2xi1>
  return
}

// -----

func.func @compress_with_no_mask(%p: !llvm.ptr, %at: i64, %x: vector<4xf32>) {
  // expected-error @below {{expects a mask and one offset, to compress}}
  nest.store %x : vector<4xf32>, %p[%at : i64] {compress}
  return
}

// -----

func.func @compress_to_many_offsets(%p: !llvm.ptr, %at: vector<4xi64>, %mask: vector<4xi1>) {
  // expected-error @below {{expects a mask and one offset, to compress}}
  nest.store %at : vector<4xi64>, %p[%at : vector<4xi64>] if %mask : vector<4xi1> {compress}
  return
}

// -----

func.func @scratch_of_arrays(%n: i64) {
  // expected-error @below {{expects numbers or handles as elements}}
  %p = nest.scratch %n x tensor<?xf32>
  nest.free %p
  return
}

// -----

func.func @never_freed(%n: i64) {
  // expected-error @below {{expects to be freed once}}
  %p = nest.scratch %n x f32
  return
}

// -----

func.func @freed_twice(%n: i64) {
  // expected-error @below {{expects to be freed once}}
  %p = nest.scratch %n x f32
  nest.free %p
  nest.free %p
  return
}

// -----

func.func @free_of_an_argument(%p: !llvm.ptr) {
  // expected-error @below {{expects scratch memory of the same block}}
  nest.free %p
  return
}

// -----

func.func @free_in_a_branch(%n: i64, %maybe: i1) {
  %p = nest.scratch %n x f32
  scf.if %maybe {
    // expected-error @below {{expects scratch memory of the same block}}
    nest.free %p
  }
  return
}

// -----

func.func @global_number() {
  // expected-error @below {{expects elements, a string or a function's name}}
  %p = nest.global 1 : i64
  return
}

// -----

func.func @call_of_the_c_library() {
  // expected-error @below {{expects a function of the runtime}}
  nest.runtime "abort"() : () -> ()
  return
}

// -----

func.func @call_with_an_array(%v: tensor<?xf32>) {
  // expected-error @below {{expects numbers and pointers only}}
  nest.runtime "remoraRtRetain"(%v) : (tensor<?xf32>) -> ()
  return
}

// -----

func.func @call_that_gives_an_array() {
  // expected-error @below {{expects numbers and pointers only}}
  %v = nest.runtime "remoraRtReadNumbers"() : () -> tensor<?xi64>
  return
}

// -----

// expected-error @below {{expects a function to return from}}
nest.poll

// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @yield_from_a_function() {
  // expected-error @below {{expects to end a region of its own dialect}}
  nest.yield
}

// -----

func.func @build_of_a_scalar(%n: i64) {
  // expected-error @below {{expects results of rank 1 or more}}
  %out = nest.build %n [] -> tensor<i64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  return
}

// -----

func.func @build_with_a_spare_extent(%n: i64) {
  // expected-error @below {{expects 0 cell extents}}
  %out = nest.build %n [%n] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  return
}

// -----

func.func @build_of_other_cells(%n: i64) {
  // expected-error @below {{expects body to take ('i64') and yield ('f32')}}
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  return
}

// -----

func.func @build_with_no_index(%n: i64) {
  // expected-error @below {{expects body to take ('i64') and yield ('i64')}}
  %out = nest.build %n [] -> tensor<?xi64> {
    nest.yield %n : i64
  }
  return
}

// -----

func.func @build_with_no_yield(%n: i64) {
  // expected-error @below {{expects body to take ('i64') and yield ('i64')}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    llvm.unreachable
  }
  return
}

// -----

func.func @reduce_from_another_type(%n: i64, %x: f32) {
  // expected-error @below {{expects an init of the type of each result}}
  %out = nest.reduce %n to %n from(%x : f32) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @position_past_the_results(%n: i64) {
  // expected-error @below {{expects the position to be an i64 result}}
  %out = nest.reduce %n to %n from(%n : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  } {position = 1 : i32}
  return
}

// -----

func.func @position_that_is_a_float(%n: i64, %x: f32) {
  // expected-error @below {{expects the position to be an i64 result}}
  %out = nest.reduce %n to %n from(%x : f32) -> f32 {
  ^bb0(%i: i64):
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } {position = 0 : i32}
  return
}

// -----

func.func @reduce_of_arrays(%n: i64, %v: tensor<?xf32>) {
  // expected-error @below {{expects items of one or more scalars}}
  %out = nest.reduce %n to %n from(%v : tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %v : tensor<?xf32>
  } combine {
  ^bb0(%l: tensor<?xf32>, %r: tensor<?xf32>):
    %both = arith.addf %l, %r : tensor<?xf32>
    nest.yield %both : tensor<?xf32>
  }
  return
}

// -----

func.func @reduce_of_other_items(%n: i64, %x: f32) {
  // expected-error @below {{expects item to take ('i64') and yield ('f32')}}
  %out = nest.reduce %n to %n from(%x : f32) -> f32 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return
}

// -----

func.func @reduce_by_another_operator(%n: i64) {
  // expected-error @below {{expects combine to take ('i64', 'i64') and yield ('i64')}}
  %out = nest.reduce %n to %n from(%n : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return
}

// -----

func.func @scan_of_nothing(%n: i64) {
  // expected-error @below {{expects items of one or more scalars}}
  %out = nest.scan %n -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @scan_from_another_type(%n: i64, %x: f32) {
  // expected-error @below {{expects item to take ('i64') and yield ('f32')}}
  %out = nest.scan %n from(%x : f32) -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @scan_into_another_type(%n: i64) {
  // expected-error @below {{expects a vector of each leading part}}
  %out = nest.scan %n -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @scan_with_a_spare_result(%n: i64) {
  // expected-error @below {{expects a vector of each leading part}}
  %out:2 = nest.scan %n -> tensor<?xi64>, tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @filter_of_rows(%n: i64, %keep: i1, %v: tensor<?xf32>) {
  // expected-error @below {{expects vectors as results}}
  %count, %kept = nest.filter %n -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    nest.yield %keep, %v : i1, tensor<?xf32>
  }
  return
}

// -----

func.func @filter_with_no_mask(%n: i64) {
  // expected-error @below {{expects body to take ('i64') and yield ('i1', 'i64')}}
  %count, %kept = nest.filter %n -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  return
}

// -----

func.func @scatter_into_another_type(%n: i64, %v: tensor<?xf32>) {
  // expected-error @below {{expects a result of the type of each destination}}
  %out = nest.scatter %n to %n into(%v : tensor<?xf32>) of %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i, %i : i64, i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @scatter_with_a_spare_extent(%n: i64, %v: tensor<?xi64>) {
  // expected-error @below {{expects 0 cell extents}}
  %out = nest.scatter %n to %n into(%v : tensor<?xi64>) of %n [%n] -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i, %i : i64, i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @scatter_with_no_position(%n: i64, %v: tensor<?xf32>, %x: f32) {
  // expected-error @below {{expects item to take ('i64') and yield ('i64', 'f32')}}
  %out = nest.scatter %n to %n into(%v : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return
}

// -----

func.func @scatter_by_another_operator(%n: i64, %v: tensor<?xf32>, %x: f32) {
  // expected-error @below {{expects combine to take ('f32', 'f32') and yield ('f32')}}
  %out = nest.scatter %n to %n into(%v : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %i, %x : i64, f32
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @parallel_that_yields(%n: i64) {
  // expected-error @below {{expects body to take ('i64') and yield ()}}
  nest.parallel %n to %n {
  ^bb0(%i: i64):
    nest.yield %i : i64
  }
  return
}

// -----

func.func @tasks_with_no_number(%n: i64) {
  // expected-error @below {{expects body to take ('i64') and yield ()}}
  nest.tasks %n {
    nest.yield
  }
  return
}

// -----

func.func @prefix_with_a_spare_buffer(%n: i64, %p: !llvm.ptr) {
  // expected-error @below {{expects at most one buffer for each part}}
  nest.prefix %n to %n from(%n : i64) into(%p, %p) [%n] {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @prefix_after_another_type(%n: i64, %p: !llvm.ptr, %x: f32) {
  // expected-error @below {{expects a base and a result for each part, or none}}
  %out = nest.prefix %n to %n from(%n : i64) into(%p) [%n] after(%x : f32) -> f32 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @prefix_with_a_result_and_no_base(%n: i64, %p: !llvm.ptr) {
  // expected-error @below {{expects a base and a result for each part, or none}}
  %out = nest.prefix %n to %n from(%n : i64) into(%p) [%n] -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// -----

func.func @prefix_by_another_operator(%n: i64, %p: !llvm.ptr) {
  // expected-error @below {{expects combine to take ('i64', 'i64') and yield ('i64')}}
  nest.prefix %n to %n from(%n : i64) into(%p) [%n] {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return
}

// -----

func.func @compress_with_no_mask(%n: i64, %p: !llvm.ptr) {
  // expected-error @below {{expects a mask, then an item for each buffer}}
  %end = nest.compress %n to %n into(%p) [%n] {
  ^bb0(%i: i64):
    nest.yield %i, %i : i64, i64
  }
  return
}

// -----

func.func @compress_with_no_item(%n: i64, %p: !llvm.ptr, %keep: i1) {
  // expected-error @below {{expects a mask, then an item for each buffer}}
  %end = nest.compress %n to %n into(%p) [%n] {
  ^bb0(%i: i64):
    nest.yield %keep : i1
  }
  return
}

// -----

func.func @compress_with_no_index(%n: i64, %p: !llvm.ptr, %keep: i1) {
  // expected-error @below {{expects body to take ('i64') and yield ('i1', 'i64')}}
  %end = nest.compress %n to %n into(%p) [%n] {
    nest.yield %keep, %n : i1, i64
  }
  return
}

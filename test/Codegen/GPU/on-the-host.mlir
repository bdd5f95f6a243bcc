// RUN: %python %S/../Inputs/repeat.py %s > %t.mlir
// RUN: remora-opt %t.mlir --nest-offload=explain --verify-diagnostics \
// RUN:   | FileCheck %s --implicit-check-not=gpu.func --implicit-check-not=remora.launch

// CHECK-LABEL: @handles(
// CHECK: nest.build
func.func private @handles(%handle: !llvm.ptr, %n: i64) -> tensor<?x!llvm.ptr> {
  // expected-remark @below {{loop nest on the host, because it handles boxes or functions}}
  %out = nest.build %n [] -> tensor<?x!llvm.ptr> {
  ^bb0(%i: i64):
    nest.yield %handle : !llvm.ptr
  }
  return %out : tensor<?x!llvm.ptr>
}

// CHECK-LABEL: @builtin(
// CHECK: nest.build
func.func private @builtin(%n: i64) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the host, because it handles boxes, functions or input}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %part = remora_ext.ordinal %c0, %i, %i, %i, %i
    nest.yield %part : i64
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @recursive(
// CHECK: nest.build
// expected-remark @below {{this function is recursive, so its control flow is on the host}}
func.func private @recursive(%n: i64) -> i64 attributes {nest.recursive} {
  %c0 = arith.constant 0 : i64
  %all = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %y = func.call @recursive(%i) : (i64) -> i64
    nest.yield %y : i64
  }
  %out = nest.read %all[%c0] of [%n] : tensor<?xi64>
  return %out : i64
}

// CHECK-LABEL: @calls_it(
// CHECK: nest.build
func.func private @calls_it(%n: i64) -> tensor<?xi64> {
  // expected-remark @below {{loop nest on the host, because it calls a recursive or very large function}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %y = func.call @recursive(%i) : (i64) -> i64
    nest.yield %y : i64
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @ragged(
// CHECK: nest.build
func.func private @ragged(%n: i64) -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the host, because the sizes of arrays inside it differ from cell to cell}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %sums = nest.scan %i from(%c0 : i64) -> tensor<?xi64> {
    ^bb0(%j: i64):
      nest.yield %j : i64
    } combine {
    ^bb0(%l: i64, %r: i64):
      %both = arith.addi %l, %r : i64
      nest.yield %both : i64
    }
    %first = nest.read %sums[%c0] of [%i] : tensor<?xi64>
    nest.yield %first : i64
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @sorted_cells(
// CHECK: nest.sort
func.func private @sorted_cells(%v: tensor<?xf32>, %n: i64) -> tensor<?x?xf32> {
  // expected-remark @below {{loop nest on the host, because each of its cells is filtered or sorted}}
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.sort %v {atom = 4 : i32} : tensor<?xf32> -> tensor<?xf32>
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// Each step's new row reads the part that it replaces.
// CHECK-LABEL: @updated_cells(
// CHECK: nest.insert
func.func private @updated_cells(%v: tensor<?xi64>, %n: i64) -> tensor<?x?xi64> {
  // expected-remark @below {{loop nest on the host, because each thread would need an array of its own}}
  %out = nest.build %n [%n] -> tensor<?x?xi64> {
  ^bb0(%i: i64):
    %c0 = arith.constant 0 : i64
    %c1 = arith.constant 1 : i64
    %row = scf.for %step = %c0 to %n step %c1 iter_args(%old = %v) -> tensor<?xi64> : i64 {
      %front = nest.build %step [] -> tensor<?xi64> {
      ^bb0(%j: i64):
        %x = nest.read %old[%j] of [%n] : tensor<?xi64>
        nest.yield %x : i64
      }
      %new = nest.insert %front into %old[%c1] by [1] sizes [%step] of [%n] : tensor<?xi64> into tensor<?xi64>
      scf.yield %new : tensor<?xi64>
    }
    nest.yield %row : tensor<?xi64>
  }
  return %out : tensor<?x?xi64>
}

// CHECK-LABEL: @scatter_of_rows(
// CHECK: scf.for
// CHECK: nest.insert
func.func private @scatter_of_rows(%bins: tensor<?x?xf32>, %v: tensor<?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the host, because it scatters items that are not single numbers}}
  %out = nest.scatter %c0 to %n into(%bins : tensor<?x?xf32>) of %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    nest.yield %i, %v : i64, tensor<?xf32>
  } combine {
  ^bb0(%l: tensor<?xf32>, %r: tensor<?xf32>):
    nest.yield %r : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @long_error(
// CHECK: nest.build
func.func private @long_error(%n: i64, %ok: i1) -> tensor<?xi64> {
  // expected-remark @below {{loop nest on the host, because an error in it would report too many values}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    remora_ext.check %ok, "failed" (%i, %i, %i, %i, %i, %i, %i, %i, %i, %i, %i, %i, %i, %i, %i, %i)
    nest.yield %i : i64
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @many_arrays(
// CHECK: nest.build
func.func private @many_arrays(%n: i64) -> tensor<?xi64> {
  // REPEAT 500: %v<n> = nest.empty [%n] : tensor<?xi64>
  // expected-remark @below {{loop nest on the host, because it reads too many arrays}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%x0: i64):
    // REPEAT 500: %x<n+1> = nest.read %v<n>[%x<n>] of [%n] : tensor<?xi64>
    nest.yield %x500 : i64
  }
  return %out : tensor<?xi64>
}

// CHECK-LABEL: @long_code(
// CHECK: nest.build
func.func private @long_code(%n: i64) -> tensor<?xi64> {
  // expected-remark @below {{loop nest on the host, because its kernel would be too large}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%x0: i64):
    // REPEAT 20001: %x<n+1> = arith.muli %x<n>, %x<n> : i64
    nest.yield %x20001 : i64
  }
  return %out : tensor<?xi64>
}

// RUN: env REMORA_LOG=tiles remora-opt %s --nest-optimize-loops=steps=tiles \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @transpose(
// CHECK: scf.for %[[TOP:.*]] = {{.*}} step %c64_i64
// CHECK: scf.for %[[LEFT:.*]] = {{.*}} step %c32_i64
// CHECK: nest.parallel %[[TOP]] to
// CHECK: nest.parallel %[[LEFT]] to
func.func @transpose(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tiles: applied
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      %row = arith.muli %j, %n overflow<nsw> : i64
      %at = arith.addi %row, %i overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      %start = arith.muli %i, %n overflow<nsw> : i64
      %target = arith.addi %start, %j overflow<nsw> : i64
      nest.store %x : f32, %to[%target : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @copy(
// CHECK-NOT: scf.for
func.func @copy(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tiles: not applied, because it reads in the order in which it writes
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      %row = arith.muli %i, %n overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      %start = arith.muli %i, %n overflow<nsw> : i64
      %target = arith.addi %start, %j overflow<nsw> : i64
      nest.store %x : f32, %to[%target : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @short_rows(
// CHECK-NOT: scf.for
func.func @short_rows(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %c32 = arith.constant 32 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tiles: not applied, because its rows are short
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %c32 {
    ^bb0(%j: i64):
      %row = arith.muli %j, %n overflow<nsw> : i64
      %at = arith.addi %row, %i overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      %start = arith.muli %i, %c32 overflow<nsw> : i64
      %target = arith.addi %start, %j overflow<nsw> : i64
      nest.store %x : f32, %to[%target : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @inner_loop(
// CHECK-NOT: scf.for
func.func @inner_loop(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tiles: not applied, because its columns hold loops
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      %row = arith.muli %j, %n overflow<nsw> : i64
      %at = arith.addi %row, %i overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      %start = arith.muli %i, %n overflow<nsw> : i64
      %target = arith.addi %start, %j overflow<nsw> : i64
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        nest.yield %x : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.store %sum : f32, %to[%target : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

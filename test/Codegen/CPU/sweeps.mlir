// RUN: env REMORA_LOG=sweeps remora-opt %s --nest-optimize-loops=steps=sweeps \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t
// RUN: remora-opt %s --nest-optimize-loops="steps=sweeps explain" --mlir-disable-threading -o %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXPLAIN

// EXPLAIN: remark: swept by rows, if there are many

// The map is left to load the totals.
// CHECK-LABEL: @many_rows(
// CHECK: %[[TOTALS:.*]] = nest.scratch
// CHECK: nest.tasks
// CHECK: nest.load %arg0
// CHECK: } {partial}
// CHECK: nest.store {{.*}}, %[[TOTALS]]
// CHECK: %[[SUM:.*]] = nest.load %[[TOTALS]][
// CHECK-NEXT: nest.store %[[SUM]] : f32, %arg1
// CHECK-NOT: nest.reduce
// With few columns it fits in the cache, and a copy of the map runs as it was.
// CHECK: } else {
// CHECK: nest.reduce
func.func @many_rows(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %c1000 = arith.constant 1000 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %n {
  ^bb0(%j: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} sweeps: applied
    %sum = nest.reduce %c0 to %c1000 from(%zero : f32) -> f32 {
    ^bb0(%i: i64):
      %row = arith.muli %i, %n overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %sum : f32, %to[%j : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @few_rows(
// CHECK-NOT: nest.scratch
func.func @few_rows(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %c16 = arith.constant 16 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %n {
  ^bb0(%j: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} sweeps: not applied, because it has few rows
    %sum = nest.reduce %c0 to %c16 from(%zero : f32) -> f32 {
    ^bb0(%i: i64):
      %row = arith.muli %i, %n overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %sum : f32, %to[%j : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @row_sums(
// CHECK-NOT: nest.scratch
func.func @row_sums(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %n {
  ^bb0(%j: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} sweeps: not applied, because it does not read each column of an array once
    %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%i: i64):
      %row = arith.muli %j, %n overflow<nsw> : i64
      %at = arith.addi %row, %i overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %sum : f32, %to[%j : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @writes(
// CHECK-NOT: nest.scratch
func.func @writes(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %n {
  ^bb0(%j: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} sweeps: not applied, because it writes to memory
    %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%i: i64):
      %row = arith.muli %i, %n overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      %x = nest.load %from[%at : i64] -> f32
      nest.store %x : f32, %to[%at : i64]
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %sum : f32, %to[%j : i64]
    nest.yield
  }
  return
}

// Rows that are read again and again are left to the cache.
// CHECK-LABEL: @repeated(
// CHECK-NOT: nest.scratch
func.func @repeated(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %n {
  ^bb0(%again: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} sweeps: not applied, because it does not read each column of an array once
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%i: i64):
        %row = arith.muli %i, %n overflow<nsw> : i64
        %at = arith.addi %row, %j overflow<nsw> : i64
        %x = nest.load %from[%at : i64] -> f32
        nest.yield %x : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      %start = arith.muli %again, %n overflow<nsw> : i64
      %target = arith.addi %start, %j overflow<nsw> : i64
      nest.store %sum : f32, %to[%target : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

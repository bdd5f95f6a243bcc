// RUN: %python %S/../Inputs/repeat.py %s > %t.mlir
// RUN: env REMORA_LOG=short-cells remora-opt %t.mlir --nest-optimize-loops="steps=vectors vector-bits=512" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t
// RUN: remora-opt %t.mlir --nest-optimize-loops="steps=vectors vector-bits=512 explain" --mlir-disable-threading -o %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXPLAIN

// EXPLAIN: remark: map in vectors of 32 lanes if its cells are up to 512 long

// For short rows each lane has a row, and a temporary of its own.
// CHECK-LABEL: @temporary(
// CHECK-COUNT-2: arith.cmpi slt, %arg3,
// CHECK-NEXT: %[[ARE_SHORT:.*]] = arith.andi
// CHECK-NEXT: scf.if %[[ARE_SHORT]]
// CHECK-NOT: nest.parallel
// CHECK: math.exp {{.*}} : vector<
// CHECK: } else {
// CHECK-NEXT: nest.parallel
func.func @temporary(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64, %width: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} short-cells: applied
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    %row = nest.scratch %width x f32
    nest.parallel %c0 to %width {
    ^bb0(%j: i64):
      %weight = nest.load %from[%j : i64] -> f32
      %product = arith.mulf %x, %weight : f32
      %e = math.exp %product : f32
      nest.store %e : f32, %row[%j : i64]
      nest.yield
    }
    %most = nest.reduce %c0 to %width from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %e = nest.load %row[%j : i64] -> f32
      nest.yield %e : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.maximumf %l, %r : f32
      nest.yield %both : f32
    } {commutative}
    nest.free %row
    nest.store %most : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @long_rows(
// CHECK-NOT: scf.if
// CHECK: nest.parallel
func.func @long_rows(%to: !llvm.ptr, %n: i64, %x: f32) {
  %c0 = arith.constant 0 : i64
  %c1024 = arith.constant 1024 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} short-cells: not applied, because its cells do better in lanes of their own
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %c1024 {
    ^bb0(%j: i64):
      %row = arith.muli %i, %c1024 overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      nest.store %x : f32, %to[%at : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @triangle(
// CHECK-NOT: scf.if
// CHECK: nest.parallel
func.func @triangle(%to: !llvm.ptr, %n: i64, %x: f32) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} short-cells: not applied, because its cells differ in length
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %i {
    ^bb0(%j: i64):
      %row = arith.muli %i, %n overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      nest.store %x : f32, %to[%at : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @ordered_loop(
// CHECK-NOT: {{scf.if|vector<}}
func.func @ordered_loop(%n: i64) {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} short-cells: not applied, because its cells have no maps, reductions or scans
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    scf.for %j = %c0 to %n step %c1 : i64 {
      func.call @ordered_loop(%j) : (i64) -> ()
    }
    nest.yield
  }
  return
}

// What keeps any loop out of lanes keeps the copy out too.
// CHECK-LABEL: @call(
// CHECK-NOT: {{scf.if|vector<}}
func.func @call(%n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} short-cells: not applied, because it calls a recursive or large function
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      func.call @call(%j) : (i64) -> ()
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @long_code(
// CHECK-NOT: scf.if
// CHECK: nest.parallel
func.func @long_code(%n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} short-cells: not applied, because its code is too long to copy
  nest.parallel %c0 to %n {
  ^bb0(%x0: i64):
    // REPEAT 400: %x<n+1> = arith.muli %x<n>, %x<n> : i64
    %row = nest.scratch %n x i64
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      nest.store %x400 : i64, %row[%j : i64]
      nest.yield
    }
    nest.free %row
    nest.yield
  }
  return
}

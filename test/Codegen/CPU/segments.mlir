// RUN: env REMORA_LOG=segments remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=256" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// The comparison is made once for each segment.
// CHECK-LABEL: @padding(
// CHECK: scf.while
// CHECK: arith.select
// CHECK-NEXT: %[[INSIDE:.*]] = arith.cmpi slt, %{{.*}}, %arg2 : i64
// CHECK: scf.for
// CHECK: scf.if %[[INSIDE]]
// CHECK-NEXT: nest.load %arg0[%{{[^ ]*}} : i64] -> vector<8xf32>
func.func @padding(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64, %room: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} segments: applied
  nest.parallel %c0 to %room {
  ^bb0(%i: i64):
    %inside = arith.cmpi slt, %i, %n : i64
    %y = scf.if %inside -> f32 {
      %x = nest.load %from[%i : i64] -> f32
      scf.yield %x : f32
    } else {
      scf.yield %zero : f32
    }
    nest.store %y : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @short(
// CHECK-NOT: scf.while
// CHECK: arith.cmpi slt, {{.*}} : vector<
func.func @short(%to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %c32 = arith.constant 32 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} segments: not applied, because it is short
  nest.parallel %c0 to %c32 {
  ^bb0(%i: i64):
    %inside = arith.cmpi slt, %i, %n : i64
    nest.store %inside : i1, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @compares_data(
// CHECK-NOT: scf.while
// CHECK: arith.cmpi slt, {{.*}} : vector<
func.func @compares_data(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} segments: not applied, because it does not compare its index with a bound
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> i64
    %inside = arith.cmpi slt, %x, %n : i64
    nest.store %inside : i1, %to[%i : i64]
    nest.yield
  }
  return
}

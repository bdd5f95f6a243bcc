// RUN: env REMORA_LOG=filters remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=512" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// With narrower vectors there is no such instruction.
// RUN: remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=256" \
// RUN:   | FileCheck %s --check-prefix=NARROW --implicit-check-not=compress
// NARROW-LABEL: @floats(
// NARROW: nest.scratch %c512_i64{{.*}} x f32

// CHECK-LABEL: @floats(
// CHECK-NOT: nest.scratch
// CHECK: nest.store {{.*}} : vector<16xf32>, %arg1{{.*}} {compress}
func.func @floats(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} filters: not applied, because an instruction compresses its vectors
  %end = nest.compress %c0 to %n into(%to) [%c0] {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    %keep = arith.cmpf ogt, %x, %zero : f32
    nest.yield %keep, %x : i1, f32
  }
  return %end : i64
}

// A block is computed in vectors, closed up with no branch, and copied out.
// CHECK-LABEL: @bytes(
// CHECK: %[[MASKS:.*]] = nest.scratch %{{.*}} x i32
// CHECK: %[[ITEMS:.*]] = nest.scratch %{{.*}} x i8
// CHECK: scf.for {{.*}} step %c512_i64
// CHECK: nest.store {{.*}}xi32>, %[[MASKS]]
// CHECK: nest.load %[[ITEMS]][{{.*}}] -> i8
// CHECK-NEXT: nest.store {{.*}} : i8, %[[ITEMS]]
// CHECK: nest.store {{.*}}xi8>, %arg1
// CHECK-NOT: compress
func.func @bytes(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64, %least: i8) -> i64 {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} filters: applied
  %end = nest.compress %c0 to %n into(%to) [%c0] {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> i8
    %keep = arith.cmpi ugt, %x, %least : i8
    nest.yield %keep, %x : i1, i8
  }
  return %end : i64
}

// RUN: remora-opt %s --nest-optimize-loops="steps=contractions vector-bits=256 registers=16" \
// RUN:   | FileCheck %s --implicit-check-not=nest.contract
// RUN: remora-opt %s --nest-optimize-loops="steps=contractions vector-bits=512 registers=32 explain" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=WIDE
// RUN: remora-opt %s --nest-optimize-loops=steps=tasks | FileCheck %s --check-prefix=LEFT

// The block of totals fits the registers.
// WIDE: remark: {{.*}}packed contraction with 6 by 64 totals in registers
// LEFT-COUNT-3: nest.contract

// A small product is plain loops. Otherwise each task packs both sides, and finishes its own totals.
// CHECK-LABEL: @square(
// CHECK: scf.if
// CHECK: nest.parallel
// CHECK: arith.mulf {{.*}} : f32
// CHECK: } else {
// CHECK: nest.runtime "remoraRtThreadCount"
// CHECK: nest.tasks
// CHECK: nest.load %arg1
// CHECK: nest.load %arg0
// CHECK: scf.for {{.*}} -> (vector<16xf32>, vector<16xf32>, vector<16xf32>, vector<16xf32>, vector<16xf32>, vector<16xf32>)
// CHECK: arith.mulf {{.*}} : vector<16xf32>
// A last panel may be narrow.
// CHECK: arith.mulf {{.*}} : vector<8xf32>
// CHECK: nest.store {{.*}} : f32, %arg2
func.func @square(%a: !llvm.ptr, %b: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %zero = arith.constant -0.0 : f32
  nest.contract [%n, %n] rows [0] column 1 depth %n from %zero : f32 []
  left {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %x = nest.load %a[%i : i64] -> f32
    nest.yield %x : f32
  } right {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %y = nest.load %b[%j : i64] -> f32
    nest.yield %y : f32
  } term {
  ^bb0(%x: f32, %y: f32):
    %product = arith.mulf %x, %y : f32
    nest.yield %product : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } finish {
  ^bb0(%i: i64, %j: i64, %total: f32):
    %row = arith.muli %i, %n overflow<nsw> : i64
    %at = arith.addi %row, %j overflow<nsw> : i64
    nest.store %total : f32, %to[%at : i64]
    nest.yield
  }
  return
}

// Both sides are one array, so each total above the diagonal is finished twice.
// WIDE: remark: {{.*}}for one half only
// CHECK-LABEL: @symmetric(
// CHECK: nest.tasks
// CHECK: arith.mulf {{.*}} : vector<16xf32>
// CHECK-COUNT-2: nest.store {{.*}} : f32, %arg1
func.func @symmetric(%a: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %zero = arith.constant -0.0 : f32
  nest.contract [%n, %n] rows [0] column 1 depth %n from %zero : f32 []
  left {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %x = nest.load %a[%i : i64] -> f32
    nest.yield %x : f32
  } right {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %y = nest.load %a[%j : i64] -> f32
    nest.yield %y : f32
  } term {
  ^bb0(%x: f32, %y: f32):
    %product = arith.mulf %x, %y : f32
    nest.yield %product : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } finish {
  ^bb0(%i: i64, %j: i64, %total: f32):
    %row = arith.muli %i, %n overflow<nsw> : i64
    %at = arith.addi %row, %j overflow<nsw> : i64
    nest.store %total : f32, %to[%at : i64]
    nest.yield
  }
  return
}

// A batch is a map around the rest.
// CHECK-LABEL: @batch(
// CHECK: } else {
// CHECK: nest.parallel %{{.*}} to %c3_i64
// CHECK: nest.tasks
// CHECK: arith.mulf {{.*}} : vector<16xf32>
func.func @batch(%a: !llvm.ptr, %b: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c3 = arith.constant 3 : i64
  %zero = arith.constant -0.0 : f32
  nest.contract [%n, %c3, %n] rows [0] column 2 depth %n from %zero : f32 []
  left {
  ^bb0(%i: i64, %batch: i64, %j: i64, %k: i64):
    %x = nest.load %a[%i : i64] -> f32
    nest.yield %x : f32
  } right {
  ^bb0(%i: i64, %batch: i64, %j: i64, %k: i64):
    %y = nest.load %b[%j : i64] -> f32
    nest.yield %y : f32
  } term {
  ^bb0(%x: f32, %y: f32):
    %product = arith.mulf %x, %y : f32
    nest.yield %product : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } finish {
  ^bb0(%i: i64, %batch: i64, %j: i64, %total: f32):
    %row = arith.muli %i, %n overflow<nsw> : i64
    %at = arith.addi %row, %j overflow<nsw> : i64
    nest.store %total : f32, %to[%at : i64]
    nest.yield
  }
  return
}

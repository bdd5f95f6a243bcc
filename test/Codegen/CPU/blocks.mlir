// RUN: env REMORA_LOG=blocks remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=128" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// A long sum goes in blocks of blocks. There is a plain copy for a short one.
// CHECK-LABEL: @unknown_length(
// CHECK: scf.if
// CHECK: scf.for
// CHECK: scf.for
// CHECK: scf.for {{.*}} -> (vector<
// CHECK: } else {
// CHECK: scf.for {{.*}} -> (vector<
func.func @unknown_length(%from: !llvm.ptr, %n: i64) -> f32 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} blocks: applied
  %out = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } {commutative}
  return %out : f32
}

// CHECK-LABEL: @one_level(
// CHECK: scf.for {{.*}} -> (f32)
// CHECK-NOT: -> (f32)
// CHECK: scf.for {{.*}} -> (vector<
func.func @one_level(%from: !llvm.ptr) -> f32 {
  %c0 = arith.constant 0 : i64
  %c100000 = arith.constant 100000 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} blocks: applied
  %out = nest.reduce %c0 to %c100000 from(%zero : f32) -> f32 {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } {commutative}
  return %out : f32
}

// Each block of a scan starts afresh, and the total before it is added as it is stored.
// CHECK-LABEL: @scan(
// CHECK: scf.for {{.*}} iter_args(%[[BASE:.*]] = %{{.*}}) -> (f32)
// CHECK: nest.store
// CHECK: arith.addf %[[BASE]],
func.func @scan(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} blocks: applied
  nest.prefix %c0 to %n from(%zero : f32) into(%to) [%c0] {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return
}

// CHECK-LABEL: @short(
// CHECK-NOT: -> (f32)
func.func @short(%from: !llvm.ptr) -> f32 {
  %c0 = arith.constant 0 : i64
  %c1024 = arith.constant 1024 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} blocks: not applied, because it is short
  %out = nest.reduce %c0 to %c1024 from(%zero : f32) -> f32 {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } {commutative}
  return %out : f32
}

// CHECK-LABEL: @block_of_a_longer_sum(
// CHECK-NOT: -> (f32)
func.func @block_of_a_longer_sum(%from: !llvm.ptr, %n: i64) -> f32 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} blocks: not applied, because it is short
  %out = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } {commutative, partial}
  return %out : f32
}

// CHECK-LABEL: @integers(
// CHECK-NOT: -> (i32)
func.func @integers(%from: !llvm.ptr, %n: i64) -> i32 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant 0 : i32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} blocks: not applied, because it adds no floats
  %out = nest.reduce %c0 to %n from(%zero : i32) -> i32 {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> i32
    nest.yield %x : i32
  } combine {
  ^bb0(%l: i32, %r: i32):
    %both = arith.addi %l, %r : i32
    nest.yield %both : i32
  } {commutative}
  return %out : i32
}

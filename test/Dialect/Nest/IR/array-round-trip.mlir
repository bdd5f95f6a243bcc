// RUN: remora-opt %s | remora-opt | FileCheck %s
// RUN: remora-opt %s --mlir-print-op-generic | remora-opt | FileCheck %s

// CHECK-LABEL: @build(
// CHECK: nest.build %arg1[%arg2] -> tensor<?x?xf32>, tensor<?xi64> {
// CHECK: nest.build %arg2[] -> tensor<?xf32> {
// CHECK: nest.read %arg0[%arg3, %arg4] of[%arg1, %arg2] : tensor<?x?xf32>
// CHECK: } {kept}
// CHECK: nest.yield %{{.*}}, %arg3 : tensor<?xf32>, i64
func.func @build(%a: tensor<?x?xf32>, %m: i64, %n: i64) {
  %rows, %indices = nest.build %m [%n] -> tensor<?x?xf32>, tensor<?xi64> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %x = nest.read %a[%i, %j] of [%m, %n] : tensor<?x?xf32>
      nest.yield %x : f32
    } {kept}
    nest.yield %row, %i : tensor<?xf32>, i64
  }
  return
}

// CHECK-LABEL: @arrays(
// CHECK: nest.stack(%arg0, %arg0) [%arg1] : (tensor<?xf32>, tensor<?xf32>) -> tensor<?x?xf32>
// CHECK: nest.table dense<[1, 2]> : tensor<2xi64> -> tensor<?xi64>
// CHECK: %[[EMPTY:.*]] = nest.empty[%arg1, %arg1] : tensor<?x?xf32>
// CHECK: nest.insert %arg0 into %[[EMPTY]][%arg2] of[%arg1, %arg1] : tensor<?xf32> into tensor<?x?xf32>
// CHECK: nest.length %arg0 : tensor<?xf32>
// CHECK: nest.count[%arg1, %arg2]
// CHECK: nest.sort %arg0 {atom = 4 : i32} : tensor<?xf32> -> tensor<?xf32>
// CHECK: nest.sort %arg0 {atom = 4 : i32, grade} : tensor<?xf32> -> tensor<?xi64>
func.func @arrays(%v: tensor<?xf32>, %n: i64, %i: i64) {
  %stack = nest.stack(%v, %v) [%n] : (tensor<?xf32>, tensor<?xf32>) -> tensor<?x?xf32>
  %table = nest.table dense<[1, 2]> : tensor<2xi64> -> tensor<?xi64>
  %empty = nest.empty [%n, %n] : tensor<?x?xf32>
  %insert = nest.insert %v into %empty[%i] of [%n, %n] : tensor<?xf32> into tensor<?x?xf32>
  %length = nest.length %v : tensor<?xf32>
  %count = nest.count [%n, %i]
  %sorted = nest.sort %v {atom = 4 : i32} : tensor<?xf32> -> tensor<?xf32>
  %grade = nest.sort %v {atom = 4 : i32, grade} : tensor<?xf32> -> tensor<?xi64>
  return
}

// CHECK-LABEL: @reduce(
// CHECK: nest.reduce %arg0 to %arg1 from(%arg2 : i64) -> i64 {
// CHECK: } combine {
// CHECK: } {commutative, partial, position = 0 : i32}
func.func @reduce(%lower: i64, %upper: i64, %init: i64) {
  %total = nest.reduce %lower to %upper from(%init : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.maxsi %l, %r : i64
    nest.yield %both : i64
  } {commutative, partial, position = 0 : i32}
  return
}

// CHECK-LABEL: @scan(
// CHECK: nest.scan %arg0 -> tensor<?xi64> {
// CHECK: } combine {
// CHECK: nest.scan %arg0 from(%arg1 : i64) -> tensor<?xi64> {
func.func @scan(%n: i64, %identity: i64) {
  %plain = nest.scan %n -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  %started = nest.scan %n from(%identity : i64) -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// CHECK-LABEL: @filter(
// CHECK: nest.filter %arg0 -> tensor<?xi64> {
// CHECK: nest.yield %arg1, %arg2 : i1, i64
func.func @filter(%n: i64, %keep: i1) {
  %count, %kept = nest.filter %n -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %keep, %i : i1, i64
  }
  return
}

// CHECK-LABEL: @scatter(
// CHECK: nest.scatter %arg1 to %arg2 into(%arg0 : tensor<?xf32>) of %arg3[] -> tensor<?xf32> {
// CHECK: } combine {
func.func @scatter(%v: tensor<?xf32>, %lower: i64, %upper: i64, %n: i64, %x: f32) {
  %out = nest.scatter %lower to %upper into(%v : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %i, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return
}

// CHECK-LABEL: @contract(
// CHECK: nest.contract[%arg0, %arg1] rows [0] column 1 depth %arg2 from %arg3 : i64[] -> tensor<?x?xi64> left {
// CHECK: } right {
// CHECK: } term {
// CHECK: arith.muli
// CHECK: } combine {
// CHECK: arith.addi
// CHECK: } finish {
func.func @contract(%m: i64, %n: i64, %depth: i64, %identity: i64) {
  %out = nest.contract [%m, %n] rows [0] column 1 depth %depth from %identity : i64 []
      -> tensor<?x?xi64>
  left {
  ^bb0(%i: i64, %j: i64, %k: i64):
    nest.yield %i : i64
  } right {
  ^bb0(%i: i64, %j: i64, %k: i64):
    nest.yield %j : i64
  } term {
  ^bb0(%x: i64, %y: i64):
    %product = arith.muli %x, %y : i64
    nest.yield %product : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  } finish {
  ^bb0(%i: i64, %j: i64, %total: i64):
    nest.yield %total : i64
  }
  return
}

// CHECK-LABEL: @entry(
// CHECK: %[[V:.*]], %[[N:.*]] = nest.input 0 : tensor<?xf32>, i64
// CHECK: %[[SCALAR:.*]] = nest.input 1 : tensor<?xi64>
// CHECK: nest.output %[[V]] of[%[[N]]] {atom = 4 : i32} : tensor<?xf32>
// CHECK: nest.output %[[SCALAR]] of[] {atom = 0 : i32} : tensor<?xi64>
func.func @entry() {
  %v, %n = nest.input 0 : tensor<?xf32>, i64
  %scalar = nest.input 1 : tensor<?xi64>
  nest.output %v of [%n] {atom = 4 : i32} : tensor<?xf32>
  nest.output %scalar of [] {atom = 0 : i32} : tensor<?xi64>
  return
}

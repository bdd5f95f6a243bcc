// RUN: env REMORA_LOG=contractions remora-opt %s --nest-find-contractions \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @matrix_product(
// CHECK-NOT: nest.build
// CHECK: nest.contract[%arg2, %arg2] rows [0] column 1 depth %arg2
// CHECK-NEXT: ^bb0(%[[I:.*]]: i64, %{{.*}}: i64, %[[K:.*]]: i64):
// CHECK-NEXT: nest.read %arg0[%[[I]], %[[K]]]
// CHECK: right {
// CHECK-NEXT: ^bb0(%{{.*}}: i64, %[[J:.*]]: i64, %[[K:.*]]: i64):
// CHECK-NEXT: nest.read %arg1[%[[K]], %[[J]]]
// CHECK: term {
// CHECK: arith.mulf
// CHECK: combine {
// CHECK: arith.addf
// CHECK: finish {
// CHECK-NEXT: ^bb0({{.*}}, %[[TOTAL:.*]]: f32):
// CHECK-NEXT: nest.yield %[[TOTAL]]
func.func @matrix_product(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: applied
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// Work on one side is done before the term, and work on the total after.
// CHECK-LABEL: @other_operators(
// CHECK: nest.contract
// CHECK: math.exp
// CHECK: right {
// CHECK: term {
// CHECK: arith.addf
// CHECK: combine {
// CHECK: arith.minimumf
// CHECK: finish {
// CHECK: math.sqrt
func.func @other_operators(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %infinity = arith.constant 0x7F800000 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: applied
      %sum = nest.reduce %c0 to %n from(%infinity : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %e = math.exp %x : f32
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.addf %e, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.minimumf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      %root = math.sqrt %sum : f32
      nest.yield %root : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// Every map that the right side does not use is among the rows.
// CHECK-LABEL: @two_row_axes(
// CHECK-NOT: nest.build
// CHECK: nest.contract[%arg2, %arg2, %arg2] rows [0, 1] column 2
func.func @two_row_axes(%a: tensor<?x?x?xf32>, %b: tensor<?x?x?xf32>, %n: i64) -> tensor<?x?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n, %n] -> tensor<?x?x?xf32> {
  ^bb0(%h: i64):
    %plane = nest.build %n [%n] -> tensor<?x?xf32> {
    ^bb0(%i: i64):
      %row = nest.build %n [] -> tensor<?xf32> {
      ^bb0(%j: i64):
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: applied
        %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
        ^bb0(%k: i64):
          %x = nest.read %a[%h, %i, %k] of [%n, %n, %n] : tensor<?x?x?xf32>
          %y = nest.read %b[%c0, %k, %j] of [%n, %n, %n] : tensor<?x?x?xf32>
          %term = arith.mulf %x, %y : f32
          nest.yield %term : f32
        } combine {
        ^bb0(%l: f32, %r: f32):
          %both = arith.addf %l, %r : f32
          nest.yield %both : f32
        } {commutative}
        nest.yield %sum : f32
      }
      nest.yield %row : tensor<?xf32>
    }
    nest.yield %plane : tensor<?x?xf32>
  }
  return %out : tensor<?x?x?xf32>
}

// A batch outside the other axes stays a map.
// CHECK-LABEL: @outer_batch(
// CHECK: nest.build
// CHECK: nest.contract[%arg2, %arg2] rows [0] column 1
func.func @outer_batch(%a: tensor<?x?x?xf32>, %b: tensor<?x?x?xf32>, %n: i64) -> tensor<?x?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n, %n] -> tensor<?x?x?xf32> {
  ^bb0(%h: i64):
    %plane = nest.build %n [%n] -> tensor<?x?xf32> {
    ^bb0(%i: i64):
      %row = nest.build %n [] -> tensor<?xf32> {
      ^bb0(%j: i64):
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: applied
        %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
        ^bb0(%k: i64):
          %x = nest.read %a[%h, %i, %k] of [%n, %n, %n] : tensor<?x?x?xf32>
          %y = nest.read %b[%h, %k, %j] of [%n, %n, %n] : tensor<?x?x?xf32>
          %term = arith.mulf %x, %y : f32
          nest.yield %term : f32
        } combine {
        ^bb0(%l: f32, %r: f32):
          %both = arith.addf %l, %r : f32
          nest.yield %both : f32
        } {commutative}
        nest.yield %sum : f32
      }
      nest.yield %row : tensor<?xf32>
    }
    nest.yield %plane : tensor<?x?xf32>
  }
  return %out : tensor<?x?x?xf32>
}

// The innermost map may be a batch too.
// CHECK-LABEL: @inner_batch(
// CHECK-NOT: nest.build
// CHECK: nest.contract[%arg2, %arg2, %arg2] rows [0] column 1
func.func @inner_batch(%a: tensor<?x?x?xf32>, %b: tensor<?x?x?xf32>, %n: i64) -> tensor<?x?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n, %n] -> tensor<?x?x?xf32> {
  ^bb0(%h: i64):
    %plane = nest.build %n [%n] -> tensor<?x?xf32> {
    ^bb0(%i: i64):
      %row = nest.build %n [] -> tensor<?xf32> {
      ^bb0(%j: i64):
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: applied
        %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
        ^bb0(%k: i64):
          %x = nest.read %a[%h, %k, %j] of [%n, %n, %n] : tensor<?x?x?xf32>
          %y = nest.read %b[%k, %i, %j] of [%n, %n, %n] : tensor<?x?x?xf32>
          %term = arith.mulf %x, %y : f32
          nest.yield %term : f32
        } combine {
        ^bb0(%l: f32, %r: f32):
          %both = arith.addf %l, %r : f32
          nest.yield %both : f32
        } {commutative}
        nest.yield %sum : f32
      }
      nest.yield %row : tensor<?xf32>
    }
    nest.yield %plane : tensor<?x?xf32>
  }
  return %out : tensor<?x?x?xf32>
}

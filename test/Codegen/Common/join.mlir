// RUN: env REMORA_LOG=join remora-opt %s --nest-fuse=steps=join \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @two_axes(
// CHECK: %[[DEPTH:.*]] = nest.count[%arg2, %arg2]
// CHECK: nest.reduce %c0_i64 to %[[DEPTH]]
// CHECK-DAG: arith.divui
// CHECK-DAG: arith.remui
// CHECK-NOT: nest.reduce
// CHECK: return
func.func @two_axes(%a: tensor<?x?x?xf32>, %b: tensor<?x?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant 0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} join: applied
      %outer = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %inner = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
        ^bb0(%m: i64):
          %x = nest.read %a[%i, %k, %m] of [%n, %n, %n] : tensor<?x?x?xf32>
          %y = nest.read %b[%k, %m, %j] of [%n, %n, %n] : tensor<?x?x?xf32>
          %product = arith.mulf %x, %y : f32
          nest.yield %product : f32
        } combine {
        ^bb0(%l: f32, %r: f32):
          %both = arith.addf %l, %r : f32
          nest.yield %both : f32
        }
        nest.yield %inner : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %outer : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// The init may vary with the row and the column.
// CHECK-LABEL: @from_an_array(
// CHECK: nest.reduce
// CHECK-NOT: nest.reduce
func.func @from_an_array(%a: tensor<?x?x?xf32>, %b: tensor<?x?x?xf32>, %inits: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant 0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %init = nest.read %inits[%i, %j] of [%n, %n] : tensor<?x?xf32>
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} join: applied
      %outer = nest.reduce %c0 to %n from(%init : f32) -> f32 {
      ^bb0(%k: i64):
        %inner = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
        ^bb0(%m: i64):
          %x = nest.read %a[%i, %k, %m] of [%n, %n, %n] : tensor<?x?x?xf32>
          %y = nest.read %b[%k, %m, %j] of [%n, %n, %n] : tensor<?x?x?xf32>
          %product = arith.mulf %x, %y : f32
          nest.yield %product : f32
        } combine {
        ^bb0(%l: f32, %r: f32):
          %both = arith.addf %l, %r : f32
          nest.yield %both : f32
        }
        nest.yield %inner : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %outer : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @triangle(
// CHECK-COUNT-2: nest.reduce
func.func @triangle(%a: tensor<?x?x?xf32>, %b: tensor<?x?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant 0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} join: not applied, because their ranges do not make a box
      %outer = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %inner = nest.reduce %c0 to %k from(%zero : f32) -> f32 {
        ^bb0(%m: i64):
          %x = nest.read %a[%i, %k, %m] of [%n, %n, %n] : tensor<?x?x?xf32>
          %y = nest.read %b[%k, %m, %j] of [%n, %n, %n] : tensor<?x?x?xf32>
          %product = arith.mulf %x, %y : f32
          nest.yield %product : f32
        } combine {
        ^bb0(%l: f32, %r: f32):
          %both = arith.addf %l, %r : f32
          nest.yield %both : f32
        }
        nest.yield %inner : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %outer : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @sums_of_planes(
// CHECK-COUNT-2: nest.reduce
func.func @sums_of_planes(%a: tensor<?x?x?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant 0.0 : f32
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} join: not applied, because they are not a contraction's
    %outer = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %inner = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%m: i64):
        %x = nest.read %a[%i, %k, %m] of [%n, %n, %n] : tensor<?x?x?xf32>
        nest.yield %x : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %inner : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %outer : f32
  }
  return %out : tensor<?xf32>
}

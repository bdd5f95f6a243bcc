// RUN: env REMORA_LOG=scatters remora-opt %s --nest-share-scatters \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t
// RUN: remora-opt %s --nest-share-scatters=explain --mlir-disable-threading -o %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXPLAIN

// EXPLAIN: remark: scatter on threads when the items far outnumber the destinations
// EXPLAIN: remark: scatter on one thread, because it has few items

// Each chunk starts from the identity, and the op itself takes what is left.
// CHECK-LABEL: @histogram(
// CHECK: %[[DONE:.*]]:2 = scf.if
// CHECK: %[[IDENTITY:.*]] = arith.constant -0.0
// CHECK: nest.build
// CHECK: %[[BLANK:.*]] = nest.build
// CHECK: nest.yield %[[IDENTITY]]
// CHECK: nest.scatter {{.*}} into(%[[BLANK]] :
// CHECK: nest.build
// CHECK: scf.for
// CHECK: arith.addf
// CHECK: nest.scatter %[[DONE]]#0 to %arg2 into(%[[DONE]]#1 :
func.func @histogram(%bins: tensor<?xf32>, %n: i64, %items: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} scatters: applied
  %out = nest.scatter %c0 to %items into(%bins : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %c0, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @rows(
// CHECK: scf.if
// CHECK-COUNT-2: nest.scatter
func.func @rows(%bins: tensor<?x?xf32>, %n: i64, %items: i64, %v: tensor<?xf32>) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} scatters: applied
  %out = nest.scatter %c0 to %items into(%bins : tensor<?x?xf32>) of %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    nest.yield %c0, %v : i64, tensor<?xf32>
  } combine {
  ^bb0(%l: tensor<?xf32>, %r: tensor<?xf32>):
    %both = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %x = nest.read %l[%j] of [%n] : tensor<?xf32>
      %y = nest.read %r[%j] of [%n] : tensor<?xf32>
      %sum = arith.addf %x, %y : f32
      nest.yield %sum : f32
    }
    nest.yield %both : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @few_items(
// CHECK-NOT: scf.if
func.func @few_items(%bins: tensor<?xf32>, %n: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c1000 = arith.constant 1000 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} scatters: not applied, because it has few items
  %out = nest.scatter %c0 to %c1000 into(%bins : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %c0, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @no_identity(
// CHECK-NOT: scf.if
func.func @no_identity(%bins: tensor<?xf32>, %n: i64, %items: i64, %x: f32) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} scatters: not applied, because its operator is not one op with an identity
  %out = nest.scatter %c0 to %items into(%bins : tensor<?xf32>) of %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    nest.yield %c0, %x : i64, f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = math.copysign %l, %r : f32
    nest.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @in_a_map(
// CHECK-NOT: scf.if
func.func @in_a_map(%bins: tensor<?xf32>, %n: i64, %items: i64, %x: f32) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%row: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} scatters: not applied, because the map around it has the threads
    %cell = nest.scatter %c0 to %items into(%bins : tensor<?xf32>) of %n [] -> tensor<?xf32> {
    ^bb0(%i: i64):
      nest.yield %row, %x : i64, f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %cell : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

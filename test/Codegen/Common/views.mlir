// RUN: %python %S/../Inputs/repeat.py %s > %t.mlir
// RUN: env REMORA_LOG=views remora-opt %t.mlir --nest-fuse=steps=views \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// A cheap array is computed in each of its readers.
// CHECK-LABEL: @cheap(
// CHECK-NOT: nest.build
// CHECK: nest.read %arg0[%arg2]
// CHECK-NEXT: arith.negf
// CHECK-NEXT: nest.read %arg0[%arg3]
// CHECK-NEXT: arith.negf
func.func @cheap(%v: tensor<?xf32>, %n: i64, %a: i64, %b: i64) -> (f32, f32) {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} views: applied
  %view = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = arith.negf %x : f32
    nest.yield %y : f32
  }
  %x = nest.read %view[%a] of [%n] : tensor<?xf32>
  %y = nest.read %view[%b] of [%n] : tensor<?xf32>
  return %x, %y : f32, f32
}

// CHECK-LABEL: @copy(
// CHECK-NEXT: return %arg0
func.func @copy(%v: tensor<?xf32>, %n: i64) -> tensor<?xf32> {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} views: applied
  %copy = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  }
  return %copy : tensor<?xf32>
}

// CHECK-LABEL: @costly(
// CHECK: %[[ARRAY:.*]] = nest.build
// CHECK: nest.read %[[ARRAY]]
func.func @costly(%v: tensor<?xf32>, %n: i64, %a: i64) -> f32 {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} views: not applied, because its elements cost more to compute than to load
  %array = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %x = nest.read %array[%a] of [%n] : tensor<?xf32>
  return %x : f32
}

// Index arithmetic weighs nothing, but it takes room.
// CHECK-LABEL: @long(
// CHECK: %[[ARRAY:.*]] = nest.build
// CHECK: nest.read %[[ARRAY]]
func.func @long(%n: i64, %a: i64) -> i64 {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} views: not applied, because its code is too long to copy
  %array = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%x0: i64):
    // REPEAT 70: %x<n+1> = arith.muli %x<n>, %x<n> : i64
    nest.yield %x70 : i64
  }
  %x = nest.read %array[%a] of [%n] : tensor<?xi64>
  return %x : i64
}

// CHECK-LABEL: @padded(
// CHECK: %[[PADDED:.*]] = nest.build
// CHECK: } {kept}
// CHECK: nest.reduce
// CHECK: nest.read %[[PADDED]]
func.func @padded(%v: tensor<?xf32>, %n: i64, %room: i64, %width: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} views: not applied, because an earlier step chose to keep it
  %padded = nest.build %room [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %inside = arith.cmpi slt, %i, %n : i64
    %y = scf.if %inside -> f32 {
      %x = nest.read %v[%i] of [%n] : tensor<?xf32>
      scf.yield %x : f32
    } else {
      scf.yield %zero : f32
    }
    nest.yield %y : f32
  }
  %sums = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %sum = nest.reduce %c0 to %width from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %at = arith.addi %i, %k overflow<nsw> : i64
      %x = nest.read %padded[%at] of [%room] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %sum : f32
  }
  return %sums : tensor<?xf32>
}

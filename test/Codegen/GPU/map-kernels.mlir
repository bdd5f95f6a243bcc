// RUN: remora-opt %s --nest-offload=explain --split-input-file --verify-diagnostics | FileCheck %s

// The host fetches an array only when it reads it.
// CHECK-LABEL: @map(
// CHECK: %[[E:.*]] = call @remora.launch.
// CHECK: %[[FETCHED:.*]] = call @remora.fetch.{{.*}}(%[[E]])
// CHECK: nest.read %[[FETCHED]]
// CHECK: gpu.func @map_
// CHECK: math.exp
func.func private @map(%v: tensor<?xf32>, %n: i64) -> f32 {
  %c0 = arith.constant 0 : i64
  // expected-remark @below {{loop nest on the device; kernels: map}}
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %first = nest.read %e[%c0] of [%n] : tensor<?xf32>
  return %first : f32
}

// -----

// Nested maps are one kernel.
// CHECK-LABEL: @nested_maps(
// CHECK: gpu.func @map_
// CHECK-NOT: gpu.func
func.func private @nested_maps(%n: i64) -> tensor<?x?xi64> {
  // expected-remark @below {{loop nest on the device; kernels: map}}
  %out = nest.build %n [%n] -> tensor<?x?xi64> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xi64> {
    ^bb0(%j: i64):
      %sum = arith.addi %i, %j : i64
      nest.yield %sum : i64
    }
    nest.yield %row : tensor<?xi64>
  }
  return %out : tensor<?x?xi64>
}

// -----

// A row's check is made even if the row is empty.
// CHECK-LABEL: @checked_rows(
// CHECK: remora_ext.check {{.*}}"failed"
// CHECK: gpu.func @check_
// CHECK: gpu.func @map_
func.func private @checked_rows(%n: i64, %m: i64) -> tensor<?x?xi64> {
  %c9 = arith.constant 9 : i64
  // expected-remark @below {{loop nest on the device; kernels: check, map}}
  %out = nest.build %n [%m] -> tensor<?x?xi64> {
  ^bb0(%i: i64):
    %ok = arith.cmpi slt, %i, %c9 : i64
    remora_ext.check %ok, "failed" ()
    %row = nest.build %m [] -> tensor<?xi64> {
    ^bb0(%j: i64):
      nest.yield %j : i64
    }
    nest.yield %row : tensor<?xi64>
  }
  return %out : tensor<?x?xi64>
}

// -----

// A warp makes both passes over a row.
// CHECK-LABEL: @normalize(
// CHECK: gpu.func @rows_
// CHECK: gpu.shuffle
// CHECK: arith.divf
// CHECK-NOT: gpu.func
func.func private @normalize(%a: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // expected-remark @below {{loop nest on the device; kernels: rows}}
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %x = nest.read %a[%i, %j] of [%n, %n] : tensor<?x?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    } {commutative}
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %x = nest.read %a[%i, %j] of [%n, %n] : tensor<?x?xf32>
      %share = arith.divf %x, %sum : f32
      nest.yield %share : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// -----

// Each thread updates its own row in place.
// CHECK-LABEL: @updates_in_threads(
// CHECK: gpu.func @loop_
// CHECK: scf.for
// CHECK-NOT: gpu.func
func.func private @updates_in_threads(%n: i64) -> tensor<?x?xi64> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // expected-remark @below {{loop nest on the device; kernels: loop}}
  %out = nest.build %n [%n] -> tensor<?x?xi64> {
  ^bb0(%i: i64):
    %empty = nest.empty [%n] : tensor<?xi64>
    %row = scf.for %j = %c0 to %n step %c1 iter_args(%old = %empty) -> tensor<?xi64> : i64 {
      %new = nest.insert %i into %old[%j] of [%n] : i64 into tensor<?xi64>
      scf.yield %new : tensor<?xi64>
    }
    nest.yield %row : tensor<?xi64>
  }
  return %out : tensor<?x?xi64>
}

// -----

// Any other loop over arrays runs on the host, with a kernel over the whole frame in each step.
// CHECK-LABEL: @steps_on_the_host(
// CHECK: call @remora.launch.
// CHECK: scf.for
// CHECK: call @remora.launch.
// CHECK: scf.yield
func.func private @steps_on_the_host(%first: tensor<?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // expected-remark @below {{loop nest on the device; kernels: map, map}}
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%cell: i64):
    %row = scf.for %step = %c0 to %n step %c1 iter_args(%v = %first) -> tensor<?xf32> : i64 {
      %next = nest.build %n [] -> tensor<?xf32> {
      ^bb0(%i: i64):
        %x = nest.read %v[%i] of [%n] : tensor<?xf32>
        %y = math.exp %x : f32
        nest.yield %y : f32
      }
      scf.yield %next : tensor<?xf32>
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// -----

// A kernel makes no calls.
// CHECK-LABEL: @calls(
// CHECK: gpu.func @map_
// CHECK-NOT: call
// CHECK: arith.muli
func.func private @calls(%n: i64) -> tensor<?xi64> {
  // expected-remark @below {{loop nest on the device; kernels: map}}
  %out = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %y = func.call @square(%i) : (i64) -> i64
    nest.yield %y : i64
  }
  return %out : tensor<?xi64>
}
func.func private @square(%x: i64) -> i64 {
  %y = arith.muli %x, %x : i64
  return %y : i64
}

// RUN: remora-opt %s --nest-offload=explain --split-input-file --verify-diagnostics | FileCheck %s

// The second kernel runs only if there are several chunks.
// CHECK-LABEL: @vector(
// CHECK: call @remora.launch.
// CHECK: scf.if
// CHECK: call @remora.launch.
// CHECK: gpu.func @block_reduce_
// CHECK: gpu.barrier
// CHECK: gpu.func @block_reduce_
func.func private @vector(%v: tensor<?xf32>, %n: i64) -> f32 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // expected-remark @below {{loop nest on the device; kernels: block_reduce, block_reduce}}
  %out = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } {commutative}
  return %out : f32
}

// -----

// CHECK-LABEL: @one_chunk(
// CHECK: gpu.func @block_reduce_
// CHECK-NOT: gpu.func
func.func private @one_chunk(%v: tensor<?xf32>, %n: i64) -> f32 {
  %c0 = arith.constant 0 : i64
  %c1000 = arith.constant 1000 : i64
  %zero = arith.constant -0.0 : f32
  // expected-remark @below {{loop nest on the device; kernels: block_reduce}}
  %out = nest.reduce %c0 to %c1000 from(%zero : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  } {commutative}
  return %out : f32
}

// -----

// Neighbouring threads read neighbouring atoms: a warp takes a row, and a thread a column.
// CHECK-LABEL: @rows(
// CHECK: gpu.func @warp_reduce_
// CHECK: gpu.shuffle
func.func private @rows(%a: tensor<?x?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // expected-remark @below {{loop nest on the device; kernels: warp_reduce, warp_reduce}}
  %out = nest.build %n [] -> tensor<?xf32> {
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
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// -----

// CHECK-LABEL: @columns(
// CHECK: gpu.func @thread_reduce_
// CHECK-NOT: gpu.shuffle
func.func private @columns(%a: tensor<?x?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // expected-remark @below {{loop nest on the device; kernels: thread_reduce, thread_reduce}}
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%j: i64):
    %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%i: i64):
      %x = nest.read %a[%i, %j] of [%n, %n] : tensor<?x?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    } {commutative}
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// -----

// A short reduction needs no kernel of its own.
// CHECK-LABEL: @short_rows(
// CHECK: gpu.func @map_
// CHECK-NOT: {{gpu.func|gpu.shuffle}}
func.func private @short_rows(%a: tensor<?x?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %c32 = arith.constant 32 : i64
  %zero = arith.constant -0.0 : f32
  // expected-remark @below {{loop nest on the device; kernels: map}}
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %sum = nest.reduce %c0 to %c32 from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %x = nest.read %a[%i, %j] of [%n, %c32] : tensor<?x?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    } {commutative}
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// -----

// CHECK-LABEL: @short_scan(
// CHECK: gpu.func @scan_
// CHECK: gpu.shuffle
// CHECK-NOT: gpu.func
func.func private @short_scan() -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  %c1000 = arith.constant 1000 : i64
  // expected-remark @below {{loop nest on the device; kernels: scan}}
  %out = nest.scan %c1000 from(%c0 : i64) -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : tensor<?xi64>
}

// -----

// The chunks' totals are scanned, and then each chunk goes on from them.
// CHECK-LABEL: @long_scan(
// CHECK: gpu.func @warp_reduce_
// CHECK-COUNT-2: gpu.func @scan_
func.func private @long_scan() -> tensor<?xi64> {
  %c0 = arith.constant 0 : i64
  %c100000 = arith.constant 100000 : i64
  // expected-remark @below {{loop nest on the device; kernels: warp_reduce, scan, scan}}
  %out = nest.scan %c100000 from(%c0 : i64) -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : tensor<?xi64>
}

// -----

// Only the count is fetched.
// CHECK-LABEL: @filter(
// CHECK: call @remora.fetch.
// CHECK-NOT: call @remora.fetch.
// CHECK: gpu.func @scan_
// CHECK: gpu.func @count_
// CHECK: gpu.func @compact_
func.func private @filter(%keep: i1) -> tensor<?xi64> {
  %c1000 = arith.constant 1000 : i64
  // expected-remark @below {{loop nest on the device; kernels: scan, count, compact}}
  %count, %out = nest.filter %c1000 -> tensor<?xi64> {
  ^bb0(%i: i64):
    nest.yield %keep, %i : i1, i64
  }
  return %out : tensor<?xi64>
}

// -----

// Tiles of the operands are staged in shared memory. The totals are finished by a map.
// CHECK-LABEL: @contraction(
// CHECK: gpu.func @contraction_
// CHECK: llvm.store {{.*}} : f32, !llvm.ptr<3>
// CHECK: gpu.barrier
// CHECK: arith.mulf
// CHECK: gpu.func @map_
// CHECK: math.sqrt
func.func private @contraction(%a: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %zero = arith.constant -0.0 : f32
  // expected-remark @below {{loop nest on the device; kernels: contraction}}
  // expected-remark @below {{loop nest on the device; kernels: map}}
  %out = nest.contract [%n, %n] rows [0] column 1 depth %n from %zero : f32 [] -> tensor<?x?xf32>
  left {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
    nest.yield %x : f32
  } right {
  ^bb0(%i: i64, %j: i64, %k: i64):
    %y = nest.read %a[%k, %j] of [%n, %n] : tensor<?x?xf32>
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
    %root = math.sqrt %total : f32
    nest.yield %root : f32
  }
  return %out : tensor<?x?xf32>
}

// RUN: remora-opt %s --convert-linalg-to-nest --nest-fuse | FileCheck %s

// A small item is reduced as scalars.
// CHECK-LABEL: @reduce_pairs(
// CHECK: nest.reduce {{.*}} -> f32, f32 {
// CHECK-COUNT-2: arith.addf
func.func private @reduce_pairs(%rows: tensor<?x2xf32>, %seed: tensor<2xf32>) -> tensor<2xf32> {
  %out = remora_ext.reduce(%rows) from(%seed) : (tensor<?x2xf32>, tensor<2xf32>) -> tensor<2xf32> {
  ^bb0(%l: tensor<2xf32>, %r: tensor<2xf32>):
    %both = arith.addf %l, %r : tensor<2xf32>
    remora_ext.yield %both : tensor<2xf32>
  }
  return %out : tensor<2xf32>
}

// Any other is reduced in order, a block at a time.
// CHECK-LABEL: @reduce_rows(
// CHECK: scf.for {{.*}} step %c256_i64
// CHECK: scf.for {{.*}} step %c1_i64
// CHECK: arith.addf
// CHECK-NOT: nest.reduce
func.func private @reduce_rows(%rows: tensor<?x?xf32>, %seed: tensor<?xf32>) -> tensor<?xf32> {
  %out = remora_ext.reduce(%rows) from(%seed) : (tensor<?x?xf32>, tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%l: tensor<?xf32>, %r: tensor<?xf32>):
    %both = arith.addf %l, %r : tensor<?xf32>
    remora_ext.yield %both : tensor<?xf32>
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @scan_numbers(
// CHECK: %[[OUT:.*]] = nest.scan %arg1 -> tensor<?xf32> {
// CHECK: nest.read %arg0
// CHECK: combine {
// CHECK: arith.addf
// CHECK: return %[[OUT]]
func.func private @scan_numbers(%v: tensor<?xf32>, %x: f32) -> tensor<?xf32> {
  %out = remora_ext.scan(%v) using(%x) into(%v) : (tensor<?xf32>, f32, tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    remora_ext.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @scan_rows(
// CHECK: scf.for
// CHECK: arith.addi
// CHECK: nest.insert
// CHECK-NOT: scf.for
func.func private @scan_rows(%rows: tensor<?x?xi32>, %row: tensor<?xi32>) -> tensor<?x?xi32> {
  %out = remora_ext.scan(%rows) using(%row) into(%rows) : (tensor<?x?xi32>, tensor<?xi32>, tensor<?x?xi32>) -> tensor<?x?xi32> {
  ^bb0(%l: tensor<?xi32>, %r: tensor<?xi32>):
    %both = arith.addi %l, %r : tensor<?xi32>
    remora_ext.yield %both : tensor<?xi32>
  }
  return %out : tensor<?x?xi32>
}

// Each block of a float sum after the first starts afresh.
// CHECK-LABEL: @scan_float_rows(
// CHECK: scf.for
// CHECK: nest.insert
// CHECK: scf.for %{{.*}} = %[[BLOCK:[^ ]*]] to %{{.*}} step %[[BLOCK]]
// CHECK: scf.for
// CHECK: nest.insert
func.func private @scan_float_rows(%rows: tensor<?x?xf32>, %row: tensor<?xf32>) -> tensor<?x?xf32> {
  %out = remora_ext.scan(%rows) using(%row) into(%rows) : (tensor<?x?xf32>, tensor<?xf32>, tensor<?x?xf32>) -> tensor<?x?xf32> {
  ^bb0(%l: tensor<?xf32>, %r: tensor<?xf32>):
    %both = arith.addf %l, %r : tensor<?xf32>
    remora_ext.yield %both : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @scatter(
// CHECK: nest.scatter %c0_i64 to %arg1 into(%arg4 : tensor<?xf32>) of %arg5[]
// CHECK: %[[AT:.*]] = nest.read %arg0
// CHECK: %[[OK:.*]] = arith.cmpi ult, %[[AT]], %arg5
// CHECK: remora_ext.check %[[OK]], "index {0} is out of range for an axis of length {1}"(%[[AT]], %arg5)
// CHECK: nest.yield %[[AT]]
// CHECK: arith.addf
func.func private @scatter(%at: tensor<?xi64>, %v: tensor<?xf32>, %bins: tensor<?xf32>) -> tensor<?xf32> {
  %out = remora_ext.scatter at %at (%v) into(%bins) : (tensor<?xi64>, tensor<?xf32>, tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    remora_ext.yield %both : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @filter_numbers(
// CHECK: %[[COUNT:.*]], %[[KEPT:.*]] = nest.filter %arg1 -> tensor<?xf32> {
// CHECK: nest.yield {{.*}} : i1, f32
// CHECK: return %[[KEPT]], %[[COUNT]]
func.func private @filter_numbers(%mask: tensor<?xi1>, %v: tensor<?xf32>) -> tensor<?xf32> {
  %count, %kept = remora_ext.filter(%v) by %mask : (tensor<?xi1>, tensor<?xf32>) -> (index, tensor<?xf32>)
  return %kept : tensor<?xf32>
}

// Handles are gathered from the positions that are kept.
// CHECK-LABEL: @filter_handles(
// CHECK: %[[COUNT:.*]], %[[PLACES:.*]] = nest.filter %arg1 -> tensor<?xi64> {
// CHECK: nest.build %[[COUNT]]
// CHECK: %[[AT:.*]] = nest.read %[[PLACES]]
// CHECK: nest.read %arg2[%[[AT]]]
func.func private @filter_handles(%mask: tensor<?xi1>, %v: tensor<?x!llvm.ptr>) -> tensor<?x!llvm.ptr> {
  %count, %kept = remora_ext.filter(%v) by %mask : (tensor<?xi1>, tensor<?x!llvm.ptr>) -> (index, tensor<?x!llvm.ptr>)
  return %kept : tensor<?x!llvm.ptr>
}

// CHECK-LABEL: @ordering(
// CHECK: nest.sort %arg0 {atom = 6 : i32}
// CHECK: nest.sort %arg0 {atom = 1 : i32, grade}
func.func private @ordering(%v: tensor<?xi32>) -> (tensor<?xi32>, tensor<?xi64>) {
  %sorted = remora_ext.sort %v {atom = "Char"} : tensor<?xi32> -> tensor<?xi32>
  %grade = remora_ext.grade %v : tensor<?xi32> -> tensor<?xi64>
  return %sorted, %grade : tensor<?xi32>, tensor<?xi64>
}

// The other builtins stay, and a vector that one gives is asked for its length.
// CHECK-LABEL: @builtins(
// CHECK: %[[NUMBERS:.*]] = remora_ext.read_numbers
// CHECK: %[[FILE:.*]] = remora_ext.read_file %[[NUMBERS]], %[[NUMBERS]] {atom = "F32"}
// CHECK: %[[LENGTH:.*]] = nest.length %[[FILE]]
// CHECK: remora_ext.read_items %arg0, %arg0, %arg0
// CHECK: remora_ext.ordinal %arg0
// CHECK: remora_ext.check %arg1, "failed"(%arg0)
// CHECK: %[[HANDLE:.*]] = remora_ext.pack(%[[FILE]]
// CHECK: remora_ext.trace %[[HANDLE]]
// CHECK: remora_ext.emit %[[HANDLE]]
// CHECK: return %[[FILE]], %[[LENGTH]]
func.func private @builtins(%n: i64, %ok: i1) -> tensor<?xf32> {
  %numbers = remora_ext.read_numbers : tensor<?xi64>
  %file = remora_ext.read_file %numbers, %numbers : (tensor<?xi64>, tensor<?xi64>) -> tensor<?xf32>
  %items = remora_ext.read_items %n, %n, %n : tensor<?xf32>
  %part = remora_ext.ordinal %n, %n, %n, %n, %n
  remora_ext.check %ok, "failed" (%n)
  %handle = remora_ext.pack(%file : tensor<?xf32>)
  remora_ext.trace %handle, "F32"
  remora_ext.emit %handle, "F32"
  return %file : tensor<?xf32>
}

// CHECK-LABEL: @unpack(
// CHECK: %[[V:.*]] = remora_ext.unpack %arg0 : tensor<?xf32>
// CHECK: %[[LENGTH:.*]] = nest.length %[[V]]
// CHECK: return %[[V]], %[[LENGTH]]
func.func private @unpack(%handle: !llvm.ptr) -> tensor<?xf32> {
  %v = remora_ext.unpack %handle : tensor<?xf32>
  return %v : tensor<?xf32>
}

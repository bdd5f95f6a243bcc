// RUN: remora-opt %s --canonicalize --cse | FileCheck %s

// CHECK-LABEL: @checks(
// CHECK-NOT: "holds"
// CHECK: remora_ext.check %arg0, "may fail"
// CHECK-NOT: "holds"
func.func @checks(%ok: i1) {
  %true = arith.constant true
  remora_ext.check %true, "holds" ()
  remora_ext.check %ok, "may fail" ()
  return
}

// CHECK-LABEL: @unpack_of_a_pack(
// CHECK-NEXT: return %arg0
func.func @unpack_of_a_pack(%n: i64, %x: f32) -> i64 {
  %handle = remora_ext.pack(%n, %x : i64, f32)
  %first = remora_ext.unpack %handle : i64
  return %first : i64
}

// A vector's length is kept with it in the handle.
// CHECK-LABEL: @unpack_of_a_vector(
// CHECK: %[[VECTOR:.*]] = remora_ext.unpack
// CHECK: return %[[VECTOR]]
func.func @unpack_of_a_vector(%v: tensor<?xf32>) -> tensor<?xf32> {
  %handle = remora_ext.pack(%v : tensor<?xf32>)
  %first = remora_ext.unpack %handle : tensor<?xf32>
  return %first : tensor<?xf32>
}

// A position may be out of range, so an unused scatter stays. An unused scan goes.
// CHECK-LABEL: @unused_loops(
// CHECK-NOT: remora_ext.scan
// CHECK: remora_ext.scatter
func.func @unused_loops(%v: tensor<?xi64>, %n: i64) {
  %scanned = remora_ext.scan(%v) using(%n) into(%v) : (tensor<?xi64>, i64, tensor<?xi64>) -> tensor<?xi64> {
  ^bb0(%l: i64, %r: i64):
    remora_ext.yield %r : i64
  }
  %scattered = remora_ext.scatter at %v (%v) into(%v) : (tensor<?xi64>, tensor<?xi64>, tensor<?xi64>) -> tensor<?xi64> {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    remora_ext.yield %both : i64
  }
  return
}

// RUN: remora-opt %s | remora-opt | FileCheck %s
// RUN: remora-opt %s --mlir-print-op-generic | remora-opt | FileCheck %s

// CHECK-LABEL: @reduce(
// CHECK: remora_ext.reduce(%arg0) from(%arg1) : (tensor<?x2xf32>, tensor<2xf32>) -> tensor<2xf32> {
// CHECK: remora_ext.yield %{{.*}} : tensor<2xf32>
func.func @reduce(%rows: tensor<?x2xf32>, %seed: tensor<2xf32>) {
  %out = remora_ext.reduce(%rows) from(%seed) : (tensor<?x2xf32>, tensor<2xf32>) -> tensor<2xf32> {
  ^bb0(%l: tensor<2xf32>, %r: tensor<2xf32>):
    remora_ext.yield %r : tensor<2xf32>
  }
  return
}

// An extent may be known on one side only.
// CHECK-LABEL: @scan(
// CHECK: remora_ext.scan(%arg0) using(%arg1) into(%arg2) : (tensor<5xf32>, f32, tensor<?xf32>) -> tensor<?xf32> {
func.func @scan(%v: tensor<5xf32>, %x: f32, %init: tensor<?xf32>) {
  %out = remora_ext.scan(%v) using(%x) into(%init) : (tensor<5xf32>, f32, tensor<?xf32>) -> tensor<?xf32> {
  ^bb0(%l: f32, %r: f32):
    remora_ext.yield %r : f32
  }
  return
}

// CHECK-LABEL: @scatter(
// CHECK: remora_ext.scatter at %arg0(%arg1) into(%arg2) : (tensor<?xi64>, tensor<?xf32>, tensor<9xf32>) -> tensor<9xf32> {
func.func @scatter(%at: tensor<?xi64>, %v: tensor<?xf32>, %bins: tensor<9xf32>) {
  %out = remora_ext.scatter at %at (%v) into(%bins)
      : (tensor<?xi64>, tensor<?xf32>, tensor<9xf32>) -> tensor<9xf32> {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    remora_ext.yield %both : f32
  }
  return
}

// CHECK-LABEL: @filter(
// CHECK: remora_ext.filter(%arg1) by %arg0 : (tensor<5xi1>, tensor<5xf32>) -> (index, tensor<?xf32>)
func.func @filter(%mask: tensor<5xi1>, %v: tensor<5xf32>) {
  %count, %kept = remora_ext.filter(%v) by %mask : (tensor<5xi1>, tensor<5xf32>) -> (index, tensor<?xf32>)
  return
}

// CHECK-LABEL: @handles(
// CHECK: %[[HANDLE:.*]] = remora_ext.pack(%arg0, %arg1 : tensor<?xf32>, i64)
// CHECK: remora_ext.pack()
// CHECK: remora_ext.unpack %[[HANDLE]] : tensor<?xf32>, i64
// CHECK: remora_ext.trace %[[HANDLE]], "F32"
// CHECK: remora_ext.emit %[[HANDLE]], "F32" {result}
func.func @handles(%v: tensor<?xf32>, %n: i64) {
  %handle = remora_ext.pack(%v, %n : tensor<?xf32>, i64)
  %nothing = remora_ext.pack()
  %parts:2 = remora_ext.unpack %handle : tensor<?xf32>, i64
  remora_ext.trace %handle, "F32"
  remora_ext.emit %handle, "F32" {result}
  return
}

// CHECK-LABEL: @computing(
// CHECK: remora_ext.check %arg0, "{0} is too large"(%arg1)
// CHECK: remora_ext.ordinal %arg1, %arg1, %arg1, %arg1, %arg1
// CHECK: remora_ext.sort %arg2 {atom = "Char"} : tensor<?xi32> -> tensor<?xi32>
// CHECK: remora_ext.grade %arg2 : tensor<?xi32> -> tensor<?xi64>
func.func @computing(%ok: i1, %n: i64, %v: tensor<?xi32>) {
  remora_ext.check %ok, "{0} is too large" (%n)
  %part = remora_ext.ordinal %n, %n, %n, %n, %n
  %sorted = remora_ext.sort %v {atom = "Char"} : tensor<?xi32> -> tensor<?xi32>
  %grade = remora_ext.grade %v : tensor<?xi32> -> tensor<?xi64>
  return
}

// CHECK-LABEL: @reading(
// CHECK: remora_ext.read_numbers : tensor<?xi64>
// CHECK: remora_ext.read_file %arg0, %arg0 {atom = "U8", raw} : (tensor<?xi64>, tensor<?xi64>) -> tensor<?xi8>
// CHECK: remora_ext.read_items %arg1, %arg1, %arg1 : tensor<?xf32>
func.func @reading(%v: tensor<?xi64>, %n: i64) {
  %numbers = remora_ext.read_numbers : tensor<?xi64>
  %file = remora_ext.read_file %v, %v {atom = "U8", raw} : (tensor<?xi64>, tensor<?xi64>) -> tensor<?xi8>
  %items = remora_ext.read_items %n, %n, %n : tensor<?xf32>
  return
}

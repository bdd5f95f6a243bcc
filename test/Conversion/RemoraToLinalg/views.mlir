// RUN: remora-opt %s --convert-remora-to-linalg --mlir-print-local-scope | FileCheck %s

// CHECK-LABEL: @rotate_divides_once
// CHECK: arith.remsi
// CHECK: linalg.generic
// CHECK-NOT: arith.rem
// CHECK: %[[PLACE:.*]] = arith.select
// CHECK-NEXT: tensor.extract %{{.*}}[%[[PLACE]]]
func.func @rotate_divides_once(%v: tensor<?xf32>, %k: i64) -> tensor<?xf32> {
  %0 = remora.tensor.view rotate(%v, %k) into %v : (tensor<?xf32>, i64, tensor<?xf32>) -> tensor<?xf32>
  return %0 : tensor<?xf32>
}

// CHECK-LABEL: @append_switches
// CHECK-SAME: (%[[V:.*]]: tensor<2xf32>, %[[W:.*]]: tensor<3xf32>,
// CHECK: %[[I:.*]] = linalg.index 0
// CHECK: %[[IS_FRONT:.*]] = arith.cmpi slt, %[[I]], %c2
// CHECK: scf.if %[[IS_FRONT]]
// CHECK-NEXT: tensor.extract %[[V]][%[[I]]]
// CHECK: %[[J:.*]] = arith.subi %[[I]], %c2
// CHECK-NEXT: tensor.extract %[[W]][%[[J]]]
func.func @append_switches(%v: tensor<2xf32>, %w: tensor<3xf32>, %init: tensor<5xf32>) -> tensor<5xf32> {
  %0 = remora.tensor.view append(%v, %w) into %init
      : (tensor<2xf32>, tensor<3xf32>, tensor<5xf32>) -> tensor<5xf32>
  return %0 : tensor<5xf32>
}

// CHECK-LABEL: @transpose_is_an_indexing_map
// CHECK: linalg.generic {indexing_maps = [affine_map<(d0, d1) -> (d1, d0)>, affine_map<(d0, d1) -> (d0, d1)>]
func.func @transpose_is_an_indexing_map(%m: tensor<?x?xi8>, %init: tensor<?x?xi8>) -> tensor<?x?xi8> {
  %0 = remora.tensor.view transpose(%m) into %init : (tensor<?x?xi8>, tensor<?x?xi8>) -> tensor<?x?xi8>
  return %0 : tensor<?x?xi8>
}

// CHECK-LABEL: @windows_add_positions
// CHECK: %[[I:.*]] = linalg.index 0
// CHECK: %[[J:.*]] = linalg.index 1
// CHECK: %[[SUM:.*]] = arith.addi %[[I]], %[[J]]
// CHECK: tensor.extract %{{.*}}[%[[SUM]]]
func.func @windows_add_positions(%v: tensor<?xi8>, %init: tensor<?x3xi8>) -> tensor<?x3xi8> {
  %0 = remora.tensor.view windows(%v) into %init : (tensor<?xi8>, tensor<?x3xi8>) -> tensor<?x3xi8>
  return %0 : tensor<?x3xi8>
}

// CHECK-LABEL: @empty_item
// CHECK: tensor.extract_slice {{.*}} : tensor<2x0xi8> to tensor<0xi8>
func.func @empty_item(%m: tensor<2x0xi8>, %i: index) -> tensor<0xi8> {
  %0 = remora.tensor.item %m[%i] : (tensor<2x0xi8>, index) -> tensor<0xi8>
  return %0 : tensor<0xi8>
}

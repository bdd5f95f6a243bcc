// An embedder's functions, loops and unused ops stay as they are.
// RUN: remora-opt %s --remora-to-linalg | FileCheck %s --implicit-check-not='!remora'

// CHECK-LABEL: func.func @repeat
// CHECK-SAME: -> tensor<?xf32> {
// CHECK: arith.constant 42
// CHECK: scf.for {{.*}} iter_args(%[[STATE:.*]] = %arg0)
// CHECK: %[[NEXT:.*]] = linalg.generic {{.*}} ins(%[[STATE]] :
// CHECK: math.sqrt
// CHECK: scf.yield %[[NEXT]]
func.func @repeat(%input: tensor<?xf32>, %count: index) -> tensor<?xf32> {
  %unused = arith.constant 42 : i32
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %result = scf.for %i = %zero to %count step %one iter_args(%state = %input) -> tensor<?xf32> {
    %array = remora.from_tensor %state : (tensor<?xf32>) -> !remora.unknown
    %sqrt = remora.primitive "sqrt" [] : !remora.unknown
    %roots = remora.apply %sqrt(%array) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %next = remora.to_tensor %roots : (!remora.unknown) -> tensor<?xf32>
    scf.yield %next : tensor<?xf32>
  }
  return %result : tensor<?xf32>
}

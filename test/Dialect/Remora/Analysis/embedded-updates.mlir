// RUN: remora-opt %s | remora-opt --remora-to-linalg --canonicalize --cse | FileCheck %s

// What another front end would build for `for i in range(1, n): a[i, :i] = a[i, -i:]`.
// CHECK-LABEL: func.func @shift
// CHECK: scf.for %[[I:.*]] = %c1 to {{.*}} iter_args(%[[A:.*]] = %arg0)
// CHECK: %[[PART:.*]] = tensor.extract_slice %[[A]][%[[I]], %{{.*}}] [1, %[[LENGTH:.*]]] [1, 1]
// CHECK: tensor.insert_slice %[[PART]] into %[[A]][%[[I]], 0] [1, %[[LENGTH]]] [1, 1]
!u = !remora.unknown
func.func @shift(%tensor: tensor<?x?xf64>, %count: i64) -> tensor<?x?xf64> {
  %a, %n = remora.from_tensor %tensor, %count : (tensor<?x?xf64>, i64) -> (!u, !u)
  %one = remora.literal ["1"] shape [] : !u
  %step = remora.fn ranks [0, -1] : !u {
  ^bb0(%i: !u, %old: !u):
    %new = remora.let_size %i binds ["$i"] : (!u) -> !u {
      %part = remora.at %old[%i] steps [0, 1] bounds [#remora.dim<(- _ $i)>, #remora.dim<_>] : (!u, !u) -> !u
      %0 = remora.set %old[%i] steps [0, 1] bounds [#remora.dim<0>, #remora.dim<$i>] to %part : (!u, !u, !u) -> !u
      remora.yield %0 : !u
    }
    remora.yield %new : !u
  }
  %for = remora.primitive "%for" [] : !u
  %last = remora.apply %for(%one, %n, %one, %step, %a) : (!u, !u, !u, !u, !u, !u) -> !u
  %result = remora.to_tensor %last : (!u) -> tensor<?x?xf64>
  return %result : tensor<?x?xf64>
}

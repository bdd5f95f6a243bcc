// RUN: remora-opt %s | remora-opt | FileCheck %s
// RUN: remora-opt %s --mlir-print-op-generic | remora-opt | FileCheck %s
// RUN: remora-opt %s --emit-bytecode | remora-opt | FileCheck %s

!int = !remora.array<Int>
!bool = !remora.array<Bool>
!pair = !remora.array<Int 2>
!box = !remora.array<(Sigma ($d) [Int $d])>
!any = !remora.unknown

// CHECK: remora.def @answer : !remora.array<Int> attributes {library, source_name = "the answer"} {
// CHECK-NEXT: %[[V:.*]] = remora.constant dense<42> : tensor<i64> -> !remora.array<Int>
// CHECK-NEXT: remora.yield %[[V]] : !remora.array<Int>
remora.def @answer : !int attributes {library, source_name = "the answer"} {
  %0 = remora.constant dense<42> : tensor<i64> -> !int
  remora.yield %0 : !int
}

// CHECK-LABEL: @implicit_form
func.func @implicit_form() {
  // CHECK: %[[L:.*]] = remora.literal ["1", "2.5", "-inf"] shape [3] : !remora.unknown
  %0 = remora.literal ["1", "2.5", "-inf"] shape [3] : !any
  // CHECK: remora.annotate %[[L]] as !remora.array<F32 3> : (!remora.unknown) -> !remora.unknown
  %1 = remora.annotate %0 as !remora.array<F32 3> : (!any) -> !any
  // CHECK: remora.invalid : !remora.unknown
  %2 = remora.invalid : !any
  // CHECK: remora.primitive "take" [#remora.dim<2>] : !remora.unknown
  %3 = remora.primitive "take" [#remora.dim<2>] : !any
  // CHECK: remora.primitive "+" [] {floats_only}
  %4 = remora.primitive "+" [] {floats_only} : !any
  // CHECK: remora.fn ["x", "y"] ranks [-1, 0] binds ["$n"] : !remora.unknown
  %5 = remora.fn ["x", "y"] ranks [-1, 0] binds ["$n"] : !any {
  ^bb0(%x: !any, %y: !remora.array<Int $n>):
    remora.yield %x : !any
  }
  // CHECK: %[[B:.*]] = remora.box %[[L]] : (!remora.unknown) -> !remora.unknown
  %6 = remora.box %0 : (!any) -> !any
  // CHECK: remora.unbox %[[B]] : (!remora.unknown) -> !remora.unknown
  %7 = remora.unbox %6 : (!any) -> !any {
  ^bb0(%x: !any):
    remora.yield %x : !any
  }
  return
}

// CHECK-LABEL: @data
func.func @data(%c: !bool) {
  // CHECK: %[[A:.*]] = remora.ref @answer : !remora.array<Int>
  %a = remora.ref @answer : !int
  // CHECK: remora.constant dense<[104, 105]> : tensor<2xi32> -> !remora.array<Char 2>
  %text = remora.constant dense<[104, 105]> : tensor<2xi32> -> !remora.array<Char 2>
  // CHECK: %[[P:.*]] = remora.frame [2](%[[A]], %[[A]]) : {{.*}} -> !remora.array<Int 2>
  %p = remora.frame [2] (%a, %a) : (!int, !int) -> !pair
  // CHECK: remora.frame [0]() : () -> !remora.array<Bool 0 3>
  %none = remora.frame [0] () : () -> !remora.array<Bool 0 3>
  // CHECK: %[[R:.*]] = remora.record ["x", "y"](%[[A]], %[[P]]) : {{.*}} -> !remora.array<{(x Int) (y [Int 2])}>
  %r = remora.record ["x", "y"] (%a, %p) : (!int, !pair) -> !remora.array<{(x Int) (y [Int 2])}>
  // CHECK: remora.field %[[R]]["y"] : {{.*}} -> !remora.array<Int 2>
  %y = remora.field %r["y"] : (!remora.array<{(x Int) (y [Int 2])}>) -> !pair
  // CHECK: %[[B:.*]] = remora.box %[[P]] hides [#remora.dim<2>]
  %b = remora.box %p hides [#remora.dim<2>] : (!pair) -> !box
  // CHECK: remora.unbox %[[B]] binds ["$n"]
  // CHECK-NEXT: ^bb0(%{{.*}}: !remora.array<Int $n>):
  // CHECK-NEXT: remora.dim #remora.dim<(+ 1 $n)> -> !remora.array<Int>
  %n = remora.unbox %b binds ["$n"] : (!box) -> !int {
  ^bb0(%v: !remora.array<Int $n>):
    %0 = remora.dim #remora.dim<(+ 1 $n)> -> !int
    remora.yield %0 : !int
  }
  // CHECK: remora.if %arg0 : (!remora.array<Bool>) -> !remora.array<Int> {
  // CHECK-NEXT: remora.yield %[[A]]
  // CHECK-NEXT: } else {
  %chosen = remora.if %c : (!bool) -> !int {
    remora.yield %a : !int
  } else {
    remora.yield %n : !int
  }
  return
}

!identity = !remora.array<(Forall (&t) (Pi ($n) (-> ([&t $n]) [&t $n])))>
!onInts = !remora.array<(Pi ($n) (-> ([Int $n]) [Int $n]))>
!onPairs = !remora.array<(-> ([Int 2]) [Int 2])>

// CHECK-LABEL: @functions
func.func @functions(%m: !remora.array<Int 3 2>) {
  // CHECK: %[[F:.*]] = remora.t_fn ["&t"]
  // CHECK-NEXT: remora.i_fn ["$n"]
  // CHECK-NEXT: remora.fn ["v"] : !remora.array<(-> ([&t $n]) [&t $n])>
  %f = remora.t_fn ["&t"] : !identity {
    %0 = remora.i_fn ["$n"] : !remora.array<(Pi ($n) (-> ([&t $n]) [&t $n]))> {
      %1 = remora.fn ["v"] : !remora.array<(-> ([&t $n]) [&t $n])> {
      ^bb0(%v: !remora.array<&t $n>):
        remora.yield %v : !remora.array<&t $n>
      }
      remora.yield %1 : !remora.array<(-> ([&t $n]) [&t $n])>
    }
    remora.yield %0 : !remora.array<(Pi ($n) (-> ([&t $n]) [&t $n]))>
  }
  // CHECK: %[[G:.*]] = remora.t_app %[[F]] [i64]
  %g = remora.t_app %f [i64] : (!identity) -> !onInts
  // CHECK: %[[H:.*]] = remora.i_app %[[G]] [#remora.dim<2>]
  %h = remora.i_app %g [#remora.dim<2>] : (!onInts) -> !onPairs
  // CHECK: remora.apply %[[H]](%arg0) : {{.*}} -> !remora.array<Int 3 2>
  %r = remora.apply %h(%m) : (!onPairs, !remora.array<Int 3 2>) -> !remora.array<Int 3 2>
  // CHECK: remora.primitive "reverse" [i64, #remora.dim<2>, #remora.shape<>]
  %p = remora.primitive "reverse" [i64, #remora.dim<2>, #remora.shape<>] : !onPairs
  return
}

// CHECK-LABEL: @edges
func.func @edges(%t: tensor<?x2xi8>, %s: f32) -> f32 {
  // CHECK: %[[A:.*]]:2 = remora.from_tensor %arg0, %arg1 binds ["$n"] : (tensor<?x2xi8>, f32) -> (!remora.array<U8 (+ 1 $n) 2>, !remora.array<F32>)
  %a:2 = remora.from_tensor %t, %s binds ["$n"]
      : (tensor<?x2xi8>, f32) -> (!remora.array<U8 (+ 1 $n) 2>, !remora.array<F32>)
  // CHECK: remora.emit %[[A]]#0 :
  remora.emit %a#0 : !remora.array<U8 (+ 1 $n) 2>
  // CHECK: remora.emit result %[[A]]#1 :
  remora.emit result %a#1 : !remora.array<F32>
  // CHECK: remora.to_tensor %[[A]]#1 : (!remora.array<F32>) -> f32
  %r = remora.to_tensor %a#1 : (!remora.array<F32>) -> f32
  return %r : f32
}

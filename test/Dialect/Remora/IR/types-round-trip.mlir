// RUN: remora-opt %s | remora-opt | FileCheck %s
// RUN: remora-opt %s --emit-bytecode | remora-opt | FileCheck %s

// CHECK-LABEL: @base_atoms
// CHECK-SAME: !remora.array<Int>, !remora.array<I32 0>, !remora.array<U8 2 3>, !remora.array<Float>,
// CHECK-SAME: !remora.array<F32>, !remora.array<Bool>, !remora.array<Char 5>
func.func private @base_atoms(!remora.array<Int>, !remora.array<I32 0>, !remora.array<U8 2 3>, !remora.array<Float>,
    !remora.array<F32>, !remora.array<Bool>, !remora.array<Char 5>)

// CHECK-LABEL: @not_arrays
// CHECK-SAME: !remora.unknown, !remora.atom<Char>, !remora.atom<&t>, !remora.atom<(-> () Int)>
func.func private @not_arrays(!remora.unknown, !remora.atom<Char>, !remora.atom<&t>, !remora.atom<(-> () Int)>)

// CHECK-LABEL: @variables
// CHECK-SAME: !remora.array<&t $n @s (rank @s)>, !remora.array<*a>
func.func private @variables(!remora.array<&t $n @s (rank @s)>, !remora.array<*a>)

// CHECK-LABEL: @functions_and_records
// CHECK-SAME: !remora.array<(-> ([Int 3] Bool) [Float 2]) 4>, !remora.array<{(x Int) (y [F32 2])} 7>
func.func private @functions_and_records(!remora.array<(→ ([Int 3] Bool) [Float 2]) 4>,
    !remora.array<{(x Int) (y [F32 2])} 7>)

// CHECK-LABEL: @indices_are_normalised
// CHECK-SAME: !remora.array<Int 5 6>, ![[SUM:remora.array<[^>]*>]], ![[SUM]], !remora.array<Int 2 @s 3>
func.func private @indices_are_normalised(!remora.array<Int (+ 2 3) (* 2 3)>, !remora.array<Int (* 2 (+ $m $n))>,
    !remora.array<Int (+ $n $m $n $m)>, !remora.array<(A Int (++ (shape 2) (++ @s (shape)) [3]))>)

// CHECK-LABEL: @bound_variables_are_nameless
// CHECK-SAME: ![[BOX:remora.array<\(Sigma [^>]*>]], ![[BOX]])
func.func private @bound_variables_are_nameless(!remora.array<(Sigma ($a @b) [Int $a @b])>,
    !remora.array<(Σ ($x @y) [Int $x @y])>)

// CHECK-LABEL: @nested_quantifiers
// CHECK-SAME: (Forall ([[T:&[a-z]+]] [[A:\*[a-z]+]]) (Pi ([[N:\$[a-z]+]]) (-> ({{\[}}[[T]] [[N]]]) [[A]])))
func.func private @nested_quantifiers(!remora.array<(∀ (&e *r) (Π ($k) (-> ([&e $k]) *r)))>)

// CHECK-LABEL: @index_attributes
// CHECK-SAME: a = #remora.dim<(+ 1 $n)>, b = #remora.shape<3 $n @s>, c = #remora.shape<>
func.func private @index_attributes() attributes {
  a = #remora.dim<(+ $n 1)>, b = #remora.shape<3 $n @s>, c = #remora.shape<>
}

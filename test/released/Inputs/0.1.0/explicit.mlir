module {
  remora.def @gcd : !remora.array<(-> (Int Int) Int)> {
    %0 = remora.fn ["a", "b"] : !remora.array<(-> (Int Int) Int)> {
    ^bb0(%arg0: !remora.array<Int>, %arg1: !remora.array<Int>):
      %1 = remora.constant dense<0> : tensor<i64> -> !remora.array<Int>
      %2 = remora.primitive "=" [i64] : !remora.array<(-> (Int Int) Bool)>
      %3 = remora.apply %2(%arg1, %1) : (!remora.array<(-> (Int Int) Bool)>, !remora.array<Int>, !remora.array<Int>) -> !remora.array<Bool>
      %4 = remora.if %3 : (!remora.array<Bool>) -> !remora.array<Int> {
        remora.yield %arg0 : !remora.array<Int>
      } else {
        %5 = remora.ref @gcd : !remora.array<(-> (Int Int) Int)>
        %6 = remora.primitive "mod" [i64] : !remora.array<(-> (Int Int) Int)>
        %7 = remora.apply %6(%arg0, %arg1) : (!remora.array<(-> (Int Int) Int)>, !remora.array<Int>, !remora.array<Int>) -> !remora.array<Int>
        %8 = remora.apply %5(%arg1, %7) : (!remora.array<(-> (Int Int) Int)>, !remora.array<Int>, !remora.array<Int>) -> !remora.array<Int>
        remora.yield %8 : !remora.array<Int>
      }
      remora.yield %4 : !remora.array<Int>
    }
    remora.yield %0 : !remora.array<(-> (Int Int) Int)>
  }
  remora.def @multiply : !remora.array<(-> ([Int 2 2] [Int 2 2]) [Int 2 2])> {
    %0 = remora.fn ["a", "b"] : !remora.array<(-> ([Int 2 2] [Int 2 2]) [Int 2 2])> {
    ^bb0(%arg0: !remora.array<Int 2 2>, %arg1: !remora.array<Int 2 2>):
      %1 = remora.einsum "i,j; j,k => i,k" (%arg0, %arg1) at [#remora.shape<2>, #remora.shape<2>, #remora.shape<2>] : (!remora.array<Int 2 2>, !remora.array<Int 2 2>) -> !remora.array<Int 2 2>
      remora.yield %1 : !remora.array<Int 2 2>
    }
    remora.yield %0 : !remora.array<(-> ([Int 2 2] [Int 2 2]) [Int 2 2])>
  }
  remora.def @rows : !remora.array<Int 20 18> {
    %0 = remora.primitive "iota/s" [#remora.shape<20 18>] : !remora.array<(-> () [Int 20 18])>
    %1 = remora.apply %0() : (!remora.array<(-> () [Int 20 18])>) -> !remora.array<Int 20 18>
    remora.yield %1 : !remora.array<Int 20 18>
  }
  remora.def @fn.1 : !remora.array<(-> (Float) Float)> attributes {sym_visibility = "private"} {
    %0 = remora.fn ["x"] : !remora.array<(-> (Float) Float)> {
    ^bb0(%arg0: !remora.array<Float>):
      %1 = remora.constant dense<1.500000e+00> : tensor<f64> -> !remora.array<Float>
      %2 = remora.primitive "*" [f64] : !remora.array<(-> (Float Float) Float)>
      %3 = remora.apply %2(%arg0, %1) : (!remora.array<(-> (Float Float) Float)>, !remora.array<Float>, !remora.array<Float>) -> !remora.array<Float>
      remora.yield %3 : !remora.array<Float>
    }
    remora.yield %0 : !remora.array<(-> (Float) Float)>
  }
  remora.def @twice.1 : !remora.array<(-> ([Float 2]) [Float 2])> attributes {source_name = "twice", sym_visibility = "private"} {
    %0 = remora.fn ["x"] : !remora.array<(-> ([Float 2]) [Float 2])> {
    ^bb0(%arg0: !remora.array<Float 2>):
      %1 = remora.ref @fn.1 : !remora.array<(-> (Float) Float)>
      %2 = remora.apply %1(%arg0) : (!remora.array<(-> (Float) Float)>, !remora.array<Float 2>) -> !remora.array<Float 2>
      %3 = remora.ref @fn.1 : !remora.array<(-> (Float) Float)>
      %4 = remora.apply %3(%2) : (!remora.array<(-> (Float) Float)>, !remora.array<Float 2>) -> !remora.array<Float 2>
      remora.yield %4 : !remora.array<Float 2>
    }
    remora.yield %0 : !remora.array<(-> ([Float 2]) [Float 2])>
  }
  remora.def @library.sum.1 : !remora.array<(Pi ($n) (-> ([Int $n]) Int))> attributes {library, source_name = "sum", sym_visibility = "private"} {
    %0 = remora.i_fn ["$length"] : !remora.array<(Pi ($n) (-> ([Int $n]) Int))> {
      %1 = remora.fn ["xs"] : !remora.array<(-> ([Int $length]) Int)> {
      ^bb0(%arg0: !remora.array<Int $length>):
        %2 = remora.primitive "reduce/L0" [i64, #remora.dim<$length>, #remora.shape<>, #remora.shape<>] : !remora.array<(-> ((-> (Int Int) Int) Int [Int $length]) Int)>
        %3 = remora.constant dense<0> : tensor<i64> -> !remora.array<Int>
        %4 = remora.primitive "+" [i64] : !remora.array<(-> (Int Int) Int)>
        %5 = remora.apply %2(%4, %3, %arg0) : (!remora.array<(-> ((-> (Int Int) Int) Int [Int $length]) Int)>, !remora.array<(-> (Int Int) Int)>, !remora.array<Int>, !remora.array<Int $length>) -> !remora.array<Int>
        remora.yield %5 : !remora.array<Int>
      }
      remora.yield %1 : !remora.array<(-> ([Int $length]) Int)>
    }
    remora.yield %0 : !remora.array<(Pi ($n) (-> ([Int $n]) Int))>
  }
  remora.def @library.add1.1 : !remora.array<(-> (I32) I32)> attributes {library, source_name = "add1", sym_visibility = "private"} {
    %0 = remora.fn ["x"] : !remora.array<(-> (I32) I32)> {
    ^bb0(%arg0: !remora.array<I32>):
      %1 = remora.constant dense<1> : tensor<i32> -> !remora.array<I32>
      %2 = remora.primitive "+" [i32] : !remora.array<(-> (I32 I32) I32)>
      %3 = remora.apply %2(%arg0, %1) : (!remora.array<(-> (I32 I32) I32)>, !remora.array<I32>, !remora.array<I32>) -> !remora.array<I32>
      remora.yield %3 : !remora.array<I32>
    }
    remora.yield %0 : !remora.array<(-> (I32) I32)>
  }
  remora.def @library.square.1 : !remora.array<(-> (I32) I32)> attributes {library, source_name = "square", sym_visibility = "private"} {
    %0 = remora.fn ["x"] : !remora.array<(-> (I32) I32)> {
    ^bb0(%arg0: !remora.array<I32>):
      %1 = remora.primitive "*" [i32] : !remora.array<(-> (I32 I32) I32)>
      %2 = remora.apply %1(%arg0, %arg0) : (!remora.array<(-> (I32 I32) I32)>, !remora.array<I32>, !remora.array<I32>) -> !remora.array<I32>
      remora.yield %2 : !remora.array<I32>
    }
    remora.yield %0 : !remora.array<(-> (I32) I32)>
  }
  func.func @remora_main() {
    %0 = remora.ref @rows : !remora.array<Int 20 18>
    %1 = remora.constant dense<[1.000000e+00, -2.000000e+00]> : tensor<2xf64> -> !remora.array<Float 2>
    %2 = remora.ref @twice.1 : !remora.array<(-> ([Float 2]) [Float 2])>
    %3 = remora.apply %2(%1) : (!remora.array<(-> ([Float 2]) [Float 2])>, !remora.array<Float 2>) -> !remora.array<Float 2>
    remora.emit %3 : !remora.array<Float 2>
    %4 = remora.ref @gcd : !remora.array<(-> (Int Int) Int)>
    %5 = remora.constant dense<[12, 35]> : tensor<2xi64> -> !remora.array<Int 2>
    %6 = remora.constant dense<14> : tensor<i64> -> !remora.array<Int>
    %7 = remora.apply %4(%5, %6) : (!remora.array<(-> (Int Int) Int)>, !remora.array<Int 2>, !remora.array<Int>) -> !remora.array<Int 2>
    remora.emit %7 : !remora.array<Int 2>
    %8 = remora.ref @multiply : !remora.array<(-> ([Int 2 2] [Int 2 2]) [Int 2 2])>
    %9 = remora.constant dense<[[1, 1], [1, 0]]> : tensor<2x2xi64> -> !remora.array<Int 2 2>
    %10 = remora.primitive "fill" [i64, #remora.shape<10>, #remora.shape<2 2>] : !remora.array<(-> ([Int 2 2]) [Int 10 2 2])>
    %11 = remora.apply %10(%9) : (!remora.array<(-> ([Int 2 2]) [Int 10 2 2])>, !remora.array<Int 2 2>) -> !remora.array<Int 10 2 2>
    %12 = remora.primitive "reduce" [i64, #remora.dim<9>, #remora.shape<>, #remora.shape<2 2>] : !remora.array<(-> ((-> ([Int 2 2] [Int 2 2]) [Int 2 2]) [Int 10 2 2]) [Int 2 2])>
    %13 = remora.apply %12(%8, %11) : (!remora.array<(-> ((-> ([Int 2 2] [Int 2 2]) [Int 2 2]) [Int 10 2 2]) [Int 2 2])>, !remora.array<(-> ([Int 2 2] [Int 2 2]) [Int 2 2])>, !remora.array<Int 10 2 2>) -> !remora.array<Int 2 2>
    remora.emit %13 : !remora.array<Int 2 2>
    %14 = remora.ref @rows : !remora.array<Int 20 18>
    %15 = remora.primitive "iscan" [i64, #remora.dim<20>, #remora.shape<18>, #remora.shape<>] : !remora.array<(-> ((-> (Int Int) Int) [Int 20 18]) [Int 20 18])>
    %16 = remora.primitive "+" [i64] : !remora.array<(-> (Int Int) Int)>
    %17 = remora.apply %15(%16, %14) : (!remora.array<(-> ((-> (Int Int) Int) [Int 20 18]) [Int 20 18])>, !remora.array<(-> (Int Int) Int)>, !remora.array<Int 20 18>) -> !remora.array<Int 20 18>
    %18 = remora.primitive "tail" [i64, #remora.dim<19>, #remora.shape<18>] : !remora.array<(-> ([Int 20 18]) [Int 18])>
    %19 = remora.apply %18(%17) : (!remora.array<(-> ([Int 20 18]) [Int 18])>, !remora.array<Int 20 18>) -> !remora.array<Int 18>
    remora.emit %19 : !remora.array<Int 18>
    %20 = remora.constant dense<[3, 1, 4, 1, 5]> : tensor<5xi64> -> !remora.array<Int 5>
    %21 = remora.primitive "iscan" [i64, #remora.dim<5>, #remora.shape<>, #remora.shape<>] : !remora.array<(-> ((-> (Int Int) Int) [Int 5]) [Int 5])>
    %22 = remora.primitive "max" [i64] : !remora.array<(-> (Int Int) Int)>
    %23 = remora.apply %21(%22, %20) : (!remora.array<(-> ((-> (Int Int) Int) [Int 5]) [Int 5])>, !remora.array<(-> (Int Int) Int)>, !remora.array<Int 5>) -> !remora.array<Int 5>
    remora.emit %23 : !remora.array<Int 5>
    %24 = remora.constant dense<[3, 1, 4]> : tensor<3xi64> -> !remora.array<Int 3>
    %25 = remora.constant dense<2> : tensor<i64> -> !remora.array<Int>
    %26 = remora.primitive ">" [i64] : !remora.array<(-> (Int Int) Bool)>
    %27 = remora.apply %26(%24, %25) : (!remora.array<(-> (Int Int) Bool)>, !remora.array<Int 3>, !remora.array<Int>) -> !remora.array<Bool 3>
    %28 = remora.constant dense<[97, 98]> : tensor<2xi32> -> !remora.array<Char 2>
    %29 = remora.constant dense<[99, 100]> : tensor<2xi32> -> !remora.array<Char 2>
    %30 = remora.constant dense<[101, 102]> : tensor<2xi32> -> !remora.array<Char 2>
    %31 = remora.frame [3](%28, %29, %30) : (!remora.array<Char 2>, !remora.array<Char 2>, !remora.array<Char 2>) -> !remora.array<Char 3 2>
    %32 = remora.primitive "filter" [!remora.atom<Char>, #remora.dim<3>, #remora.shape<2>] : !remora.array<(-> ([Bool 3] [Char 3 2]) (Sigma ($n) [Char $n 2]))>
    %33 = remora.apply %32(%27, %31) : (!remora.array<(-> ([Bool 3] [Char 3 2]) (Sigma ($n) [Char $n 2]))>, !remora.array<Bool 3>, !remora.array<Char 3 2>) -> !remora.array<(Sigma ($n) [Char $n 2])>
    remora.emit %33 : !remora.array<(Sigma ($n) [Char $n 2])>
    %34 = remora.primitive "fill" [f64, #remora.shape<3>, #remora.shape<>] : !remora.array<(-> (Float) [Float 3])>
    %35 = remora.constant dense<0.000000e+00> : tensor<f64> -> !remora.array<Float>
    %36 = remora.apply %34(%35) : (!remora.array<(-> (Float) [Float 3])>, !remora.array<Float>) -> !remora.array<Float 3>
    %37 = remora.constant dense<[2, 0, 2]> : tensor<3xi64> -> !remora.array<Int 3>
    %38 = remora.constant dense<[5.000000e-01, 1.000000e+00, 2.000000e+00]> : tensor<3xf64> -> !remora.array<Float 3>
    %39 = remora.primitive "scatter" [f64, #remora.dim<3>, #remora.dim<3>, #remora.shape<>] : !remora.array<(-> ((-> (Float Float) Float) [Float 3] [Int 3] [Float 3]) [Float 3])>
    %40 = remora.primitive "+" [f64] : !remora.array<(-> (Float Float) Float)>
    %41 = remora.apply %39(%40, %36, %37, %38) : (!remora.array<(-> ((-> (Float Float) Float) [Float 3] [Int 3] [Float 3]) [Float 3])>, !remora.array<(-> (Float Float) Float)>, !remora.array<Float 3>, !remora.array<Int 3>, !remora.array<Float 3>) -> !remora.array<Float 3>
    remora.emit %41 : !remora.array<Float 3>
    %42 = remora.primitive "fill" [i64, #remora.shape<2 2>, #remora.shape<>] : !remora.array<(-> (Int) [Int 2 2])>
    %43 = remora.constant dense<0> : tensor<i64> -> !remora.array<Int>
    %44 = remora.apply %42(%43) : (!remora.array<(-> (Int) [Int 2 2])>, !remora.array<Int>) -> !remora.array<Int 2 2>
    %45 = remora.constant dense<1> : tensor<2xi64> -> !remora.array<Int 2>
    %46 = remora.constant dense<[[1, 2], [3, 4]]> : tensor<2x2xi64> -> !remora.array<Int 2 2>
    %47 = remora.primitive "scatter" [i64, #remora.dim<2>, #remora.dim<2>, #remora.shape<2>] : !remora.array<(-> ((-> ([Int 2] [Int 2]) [Int 2]) [Int 2 2] [Int 2] [Int 2 2]) [Int 2 2])>
    %48 = remora.fn : !remora.array<(-> ([Int 2] [Int 2]) [Int 2])> {
    ^bb0(%arg0: !remora.array<Int 2>, %arg1: !remora.array<Int 2>):
      %82 = remora.primitive "+" [i64] : !remora.array<(-> (Int Int) Int)>
      %83 = remora.apply %82(%arg0, %arg1) : (!remora.array<(-> (Int Int) Int)>, !remora.array<Int 2>, !remora.array<Int 2>) -> !remora.array<Int 2>
      remora.yield %83 : !remora.array<Int 2>
    }
    %49 = remora.apply %47(%48, %44, %45, %46) : (!remora.array<(-> ((-> ([Int 2] [Int 2]) [Int 2]) [Int 2 2] [Int 2] [Int 2 2]) [Int 2 2])>, !remora.array<(-> ([Int 2] [Int 2]) [Int 2])>, !remora.array<Int 2 2>, !remora.array<Int 2>, !remora.array<Int 2 2>) -> !remora.array<Int 2 2>
    remora.emit %49 : !remora.array<Int 2 2>
    %50 = remora.constant dense<[200, 3, 70]> : tensor<3xi64> -> !remora.array<Int 3>
    %51 = remora.primitive "u8" [i64] : !remora.array<(-> (Int) U8)>
    %52 = remora.apply %51(%50) : (!remora.array<(-> (Int) U8)>, !remora.array<Int 3>) -> !remora.array<U8 3>
    %53 = remora.primitive "sort" [ui8, #remora.dim<3>] : !remora.array<(-> ([U8 3]) [U8 3])>
    %54 = remora.apply %53(%52) : (!remora.array<(-> ([U8 3]) [U8 3])>, !remora.array<U8 3>) -> !remora.array<U8 3>
    %55 = remora.constant dense<[2.500000e+00, 0x7FF8000000000000, -1.000000e+00]> : tensor<3xf64> -> !remora.array<Float 3>
    %56 = remora.primitive "grade" [f64, #remora.dim<3>] : !remora.array<(-> ([Float 3]) [Int 3])>
    %57 = remora.apply %56(%55) : (!remora.array<(-> ([Float 3]) [Int 3])>, !remora.array<Float 3>) -> !remora.array<Int 3>
    %58 = remora.primitive "u8" [i64] : !remora.array<(-> (Int) U8)>
    %59 = remora.apply %58(%57) : (!remora.array<(-> (Int) U8)>, !remora.array<Int 3>) -> !remora.array<U8 3>
    %60 = remora.frame [2](%54, %59) : (!remora.array<U8 3>, !remora.array<U8 3>) -> !remora.array<U8 2 3>
    remora.emit %60 : !remora.array<U8 2 3>
    %61 = remora.constant dense<[1, 3]> : tensor<2xi64> -> !remora.array<Int 2>
    %62 = remora.primitive "iota/v" [] : !remora.array<(-> (Int) (Sigma ($n) [Int $n]))>
    %63 = remora.apply %62(%61) : (!remora.array<(-> (Int) (Sigma ($n) [Int $n]))>, !remora.array<Int 2>) -> !remora.array<(Sigma ($n) [Int $n]) 2>
    %64 = remora.unbox %63 binds ["$length"] : (!remora.array<(Sigma ($n) [Int $n]) 2>) -> !remora.array<(Sigma ($n) {(total Int) (items [Int $n])}) 2> {
    ^bb0(%arg0: !remora.array<Int $length>):
      %82 = remora.ref @library.sum.1 : !remora.array<(Pi ($n) (-> ([Int $n]) Int))>
      %83 = remora.i_app %82 [#remora.dim<$length>] : (!remora.array<(Pi ($n) (-> ([Int $n]) Int))>) -> !remora.array<(-> ([Int $length]) Int)>
      %84 = remora.apply %83(%arg0) : (!remora.array<(-> ([Int $length]) Int)>, !remora.array<Int $length>) -> !remora.array<Int>
      %85 = remora.record ["total", "items"](%84, %arg0) : (!remora.array<Int>, !remora.array<Int $length>) -> !remora.array<{(total Int) (items [Int $length])}>
      %86 = remora.box %85 hides [#remora.dim<$length>] : (!remora.array<{(total Int) (items [Int $length])}>) -> !remora.array<(Sigma ($n) {(total Int) (items [Int $n])})>
      remora.yield %86 : !remora.array<(Sigma ($n) {(total Int) (items [Int $n])})>
    }
    remora.emit %64 : !remora.array<(Sigma ($n) {(total Int) (items [Int $n])}) 2>
    %65 = remora.primitive "i32" [i64] : !remora.array<(-> (Int) I32)>
    %66 = remora.constant dense<7> : tensor<i64> -> !remora.array<Int>
    %67 = remora.apply %65(%66) : (!remora.array<(-> (Int) I32)>, !remora.array<Int>) -> !remora.array<I32>
    %68 = remora.ref @library.add1.1 : !remora.array<(-> (I32) I32)>
    %69 = remora.ref @library.square.1 : !remora.array<(-> (I32) I32)>
    %70 = remora.frame [2](%68, %69) : (!remora.array<(-> (I32) I32)>, !remora.array<(-> (I32) I32)>) -> !remora.array<(-> (I32) I32) 2>
    %71 = remora.apply %70(%67) : (!remora.array<(-> (I32) I32) 2>, !remora.array<I32>) -> !remora.array<I32 2>
    remora.emit %71 : !remora.array<I32 2>
    %72 = remora.primitive "f32" [f64] : !remora.array<(-> (Float) F32)>
    %73 = remora.constant dense<5.000000e-01> : tensor<f64> -> !remora.array<Float>
    %74 = remora.apply %72(%73) : (!remora.array<(-> (Float) F32)>, !remora.array<Float>) -> !remora.array<F32>
    %75 = remora.primitive "fill" [f32, #remora.shape<omega>, #remora.shape<>] : !remora.array<(-> (F32) [F32 omega])>
    %76 = remora.apply %75(%74) : (!remora.array<(-> (F32) [F32 omega])>, !remora.array<F32>) -> !remora.array<F32 omega>
    %77 = remora.primitive "iscan" [f32, #remora.dim<omega>, #remora.shape<>, #remora.shape<>] : !remora.array<(-> ((-> (F32 F32) F32) [F32 omega]) [F32 omega])>
    %78 = remora.primitive "+" [f32] : !remora.array<(-> (F32 F32) F32)>
    %79 = remora.apply %77(%78, %76) : (!remora.array<(-> ((-> (F32 F32) F32) [F32 omega]) [F32 omega])>, !remora.array<(-> (F32 F32) F32)>, !remora.array<F32 omega>) -> !remora.array<F32 omega>
    %80 = remora.primitive "%take" [f32, #remora.dim<3>, #remora.dim<3>, #remora.dim<omega>, #remora.shape<>] : !remora.array<(-> ([F32 omega]) [F32 3])>
    %81 = remora.apply %80(%79) : (!remora.array<(-> ([F32 omega]) [F32 3])>, !remora.array<F32 omega>) -> !remora.array<F32 3>
    remora.emit %81 : !remora.array<F32 3>
    return
  }
}


module {
  remora.def @twice : !remora.unknown {
    %0 = remora.fn ["f", "x"] ranks [0, -1] : !remora.unknown {
    ^bb0(%arg0: !remora.unknown, %arg1: !remora.unknown):
      %1 = remora.apply %arg0(%arg1) : (!remora.unknown, !remora.unknown) -> !remora.unknown
      %2 = remora.apply %arg0(%1) : (!remora.unknown, !remora.unknown) -> !remora.unknown
      remora.yield %2 : !remora.unknown
    }
    remora.yield %0 : !remora.unknown
  }
  remora.def @gcd : !remora.array<(-> (Int Int) Int)> {
    %0 = remora.fn ["a", "b"] : !remora.unknown {
    ^bb0(%arg0: !remora.array<Int>, %arg1: !remora.array<Int>):
      %1 = remora.primitive "=" [] : !remora.unknown
      %2 = remora.literal ["0"] shape [] : !remora.unknown
      %3 = remora.apply %1(%arg1, %2) : (!remora.unknown, !remora.array<Int>, !remora.unknown) -> !remora.unknown
      %4 = remora.if %3 : (!remora.unknown) -> !remora.unknown {
        remora.yield %arg0 : !remora.array<Int>
      } else {
        %6 = remora.ref @gcd : !remora.unknown
        %7 = remora.primitive "mod" [] : !remora.unknown
        %8 = remora.apply %7(%arg0, %arg1) : (!remora.unknown, !remora.array<Int>, !remora.array<Int>) -> !remora.unknown
        %9 = remora.apply %6(%arg1, %8) : (!remora.unknown, !remora.array<Int>, !remora.unknown) -> !remora.unknown
        remora.yield %9 : !remora.unknown
      }
      %5 = remora.annotate %4 as !remora.array<Int> : (!remora.unknown) -> !remora.unknown
      remora.yield %5 : !remora.unknown
    }
    remora.yield %0 : !remora.unknown
  }
  remora.def @multiply : !remora.unknown {
    %0 = remora.fn ["a", "b"] : !remora.unknown {
    ^bb0(%arg0: !remora.array<Int 2 2>, %arg1: !remora.array<Int 2 2>):
      %1 = remora.einsum "ij;jk=>ik" (%arg0, %arg1) : (!remora.array<Int 2 2>, !remora.array<Int 2 2>) -> !remora.unknown
      remora.yield %1 : !remora.unknown
    }
    remora.yield %0 : !remora.unknown
  }
  remora.def @rows : !remora.unknown {
    %0 = remora.primitive "iota/s" [#remora.shape<20 18>] : !remora.unknown
    %1 = remora.apply %0() : (!remora.unknown) -> !remora.unknown
    remora.yield %1 : !remora.unknown
  }
  remora.def @library.sum : !remora.unknown attributes {library, source_name = "sum", sym_visibility = "private"} {
    %0 = remora.fn ["xs"] ranks [-1] : !remora.unknown {
    ^bb0(%arg0: !remora.unknown):
      %1 = remora.primitive "reduce" [] : !remora.unknown
      %2 = remora.primitive "+" [] : !remora.unknown
      %3 = remora.literal ["0"] shape [] : !remora.unknown
      %4 = remora.apply %1(%2, %3, %arg0) : (!remora.unknown, !remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
      remora.yield %4 : !remora.unknown
    }
    remora.yield %0 : !remora.unknown
  }
  remora.def @library.add1 : !remora.unknown attributes {library, source_name = "add1", sym_visibility = "private"} {
    %0 = remora.fn ["x"] ranks [0] : !remora.unknown {
    ^bb0(%arg0: !remora.unknown):
      %1 = remora.primitive "+" [] : !remora.unknown
      %2 = remora.literal ["1"] shape [] : !remora.unknown
      %3 = remora.apply %1(%arg0, %2) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
      remora.yield %3 : !remora.unknown
    }
    remora.yield %0 : !remora.unknown
  }
  remora.def @library.square : !remora.unknown attributes {library, source_name = "square", sym_visibility = "private"} {
    %0 = remora.fn ["x"] ranks [0] : !remora.unknown {
    ^bb0(%arg0: !remora.unknown):
      %1 = remora.primitive "*" [] : !remora.unknown
      %2 = remora.apply %1(%arg0, %arg0) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
      remora.yield %2 : !remora.unknown
    }
    remora.yield %0 : !remora.unknown
  }
  func.func @remora_main() {
    %0 = remora.ref @rows : !remora.unknown
    %1 = remora.ref @twice : !remora.unknown
    %2 = remora.fn ["x"] ranks [0] : !remora.unknown {
    ^bb0(%arg0: !remora.unknown):
      %83 = remora.primitive "*" [] : !remora.unknown
      %84 = remora.literal ["1.5"] shape [] : !remora.unknown
      %85 = remora.apply %83(%arg0, %84) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
      remora.yield %85 : !remora.unknown
    }
    %3 = remora.literal ["1.0", "-2.0"] shape [2] : !remora.unknown
    %4 = remora.apply %1(%2, %3) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %4 : !remora.unknown
    %5 = remora.ref @gcd : !remora.unknown
    %6 = remora.literal ["12", "35"] shape [2] : !remora.unknown
    %7 = remora.literal ["14"] shape [] : !remora.unknown
    %8 = remora.apply %5(%6, %7) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %8 : !remora.unknown
    %9 = remora.primitive "reduce" [] : !remora.unknown
    %10 = remora.ref @multiply : !remora.unknown
    %11 = remora.primitive "fill" [#remora.shape<10>] : !remora.unknown
    %12 = remora.literal ["1", "1", "1", "0"] shape [2, 2] : !remora.unknown
    %13 = remora.apply %11(%12) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %14 = remora.apply %9(%10, %13) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %14 : !remora.unknown
    %15 = remora.primitive "tail" [] : !remora.unknown
    %16 = remora.primitive "iscan" [] : !remora.unknown
    %17 = remora.primitive "+" [] : !remora.unknown
    %18 = remora.ref @rows : !remora.unknown
    %19 = remora.apply %16(%17, %18) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    %20 = remora.apply %15(%19) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %20 : !remora.unknown
    %21 = remora.primitive "iscan" [] : !remora.unknown
    %22 = remora.primitive "max" [] : !remora.unknown
    %23 = remora.literal ["3", "1", "4", "1", "5"] shape [5] : !remora.unknown
    %24 = remora.apply %21(%22, %23) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %24 : !remora.unknown
    %25 = remora.primitive "filter" [] : !remora.unknown
    %26 = remora.primitive ">" [] : !remora.unknown
    %27 = remora.literal ["3", "1", "4"] shape [3] : !remora.unknown
    %28 = remora.literal ["2"] shape [] : !remora.unknown
    %29 = remora.apply %26(%27, %28) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    %30 = remora.constant dense<[97, 98]> : tensor<2xi32> -> !remora.array<Char 2>
    %31 = remora.constant dense<[99, 100]> : tensor<2xi32> -> !remora.array<Char 2>
    %32 = remora.constant dense<[101, 102]> : tensor<2xi32> -> !remora.array<Char 2>
    %33 = remora.frame [3](%30, %31, %32) : (!remora.array<Char 2>, !remora.array<Char 2>, !remora.array<Char 2>) -> !remora.unknown
    %34 = remora.apply %25(%29, %33) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %34 : !remora.unknown
    %35 = remora.primitive "scatter" [] : !remora.unknown
    %36 = remora.primitive "+" [] : !remora.unknown
    %37 = remora.primitive "fill" [#remora.shape<3>] : !remora.unknown
    %38 = remora.literal ["0.0"] shape [] : !remora.unknown
    %39 = remora.apply %37(%38) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %40 = remora.literal ["2", "0", "2"] shape [3] : !remora.unknown
    %41 = remora.literal ["0.5", "1.0", "2.0"] shape [3] : !remora.unknown
    %42 = remora.apply %35(%36, %39, %40, %41) : (!remora.unknown, !remora.unknown, !remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %42 : !remora.unknown
    %43 = remora.primitive "scatter" [] : !remora.unknown
    %44 = remora.primitive "+" [] : !remora.unknown
    %45 = remora.primitive "fill" [#remora.shape<2 2>] : !remora.unknown
    %46 = remora.literal ["0"] shape [] : !remora.unknown
    %47 = remora.apply %45(%46) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %48 = remora.literal ["1", "1"] shape [2] : !remora.unknown
    %49 = remora.literal ["1", "2", "3", "4"] shape [2, 2] : !remora.unknown
    %50 = remora.apply %43(%44, %47, %48, %49) : (!remora.unknown, !remora.unknown, !remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %50 : !remora.unknown
    %51 = remora.primitive "sort" [] : !remora.unknown
    %52 = remora.primitive "u8" [] : !remora.unknown
    %53 = remora.literal ["200", "3", "70"] shape [3] : !remora.unknown
    %54 = remora.apply %52(%53) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %55 = remora.apply %51(%54) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %56 = remora.primitive "u8" [] : !remora.unknown
    %57 = remora.primitive "grade" [] : !remora.unknown
    %58 = remora.literal ["2.5", "nan", "-1.0"] shape [3] : !remora.unknown
    %59 = remora.apply %57(%58) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %60 = remora.apply %56(%59) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %61 = remora.frame [2](%55, %60) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %61 : !remora.unknown
    %62 = remora.primitive "iota/v" [] : !remora.unknown
    %63 = remora.literal ["1", "3"] shape [2] : !remora.unknown
    %64 = remora.apply %62(%63) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %65 = remora.unbox %64 : (!remora.unknown) -> !remora.unknown {
    ^bb0(%arg0: !remora.unknown):
      %83 = remora.ref @library.sum : !remora.unknown
      %84 = remora.apply %83(%arg0) : (!remora.unknown, !remora.unknown) -> !remora.unknown
      %85 = remora.record ["total", "items"](%84, %arg0) : (!remora.unknown, !remora.unknown) -> !remora.unknown
      %86 = remora.box %85 : (!remora.unknown) -> !remora.unknown
      remora.yield %86 : !remora.unknown
    }
    remora.emit %65 : !remora.unknown
    %66 = remora.ref @library.add1 : !remora.unknown
    %67 = remora.ref @library.square : !remora.unknown
    %68 = remora.frame [2](%66, %67) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %69 = remora.primitive "i32" [] : !remora.unknown
    %70 = remora.literal ["7"] shape [] : !remora.unknown
    %71 = remora.apply %69(%70) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %72 = remora.apply %68(%71) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %72 : !remora.unknown
    %73 = remora.primitive "take" [#remora.dim<3>] : !remora.unknown
    %74 = remora.primitive "iscan" [] : !remora.unknown
    %75 = remora.primitive "+" [] : !remora.unknown
    %76 = remora.primitive "fill" [#remora.shape<omega>] : !remora.unknown
    %77 = remora.primitive "f32" [] : !remora.unknown
    %78 = remora.literal ["0.5"] shape [] : !remora.unknown
    %79 = remora.apply %77(%78) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %80 = remora.apply %76(%79) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    %81 = remora.apply %74(%75, %80) : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    %82 = remora.apply %73(%81) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    remora.emit %82 : !remora.unknown
    return
  }
}

#map = affine_map<(d0, d1, d2) -> (d0, d2)>
#map1 = affine_map<(d0, d1, d2) -> (d2, d1)>
#map2 = affine_map<(d0, d1, d2) -> (d0, d1)>
module {
  func.func @remora_main() {
    %c360 = arith.constant 360 : index
    %0 = tensor.empty() : tensor<20x18xi64>
    %1 = remora.tensor.view iota() into %0 : (tensor<20x18xi64>) -> tensor<20x18xi64>
    %cst = arith.constant dense<[1.000000e+00, -2.000000e+00]> : tensor<2xf64>
    %2 = tensor.empty() : tensor<2xf64>
    %3 = remora.tensor.map 1 (%cst) into (%2) : (tensor<2xf64>, tensor<2xf64>) -> tensor<2xf64> {
    ^bb0(%arg0: f64):
      %cst_96 = arith.constant 1.500000e+00 : f64
      %68 = remora.scalar "*" of "Float" (%arg0, %cst_96) : (f64, f64) -> f64
      remora.yield %68 : f64
    }
    %4 = tensor.empty() : tensor<2xf64>
    %5 = remora.tensor.map 1 (%3) into (%4) : (tensor<2xf64>, tensor<2xf64>) -> tensor<2xf64> {
    ^bb0(%arg0: f64):
      %cst_96 = arith.constant 1.500000e+00 : f64
      %68 = remora.scalar "*" of "Float" (%arg0, %cst_96) : (f64, f64) -> f64
      remora.yield %68 : f64
    }
    %c2_i64 = arith.constant 2 : i64
    %from_elements = tensor.from_elements %c2_i64 : tensor<1xi64>
    %cast = tensor.cast %from_elements : tensor<1xi64> to tensor<?xi64>
    %cast_0 = tensor.cast %5 : tensor<2xf64> to tensor<?xf64>
    %6 = remora.builtin "pack"(%cast, %cast_0) : (tensor<?xi64>, tensor<?xf64>) -> !llvm.ptr
    remora.builtin "emit"(%6) with {remora.layout = "Float"} : (!llvm.ptr) -> ()
    %cst_1 = arith.constant dense<[12, 35]> : tensor<2xi64>
    %c14_i64 = arith.constant 14 : i64
    %7 = tensor.empty() : tensor<2xi64>
    %8 = remora.tensor.map 1 (%cst_1) into (%7) : (tensor<2xi64>, tensor<2xi64>) -> tensor<2xi64> {
    ^bb0(%arg0: i64):
      %68 = func.call @remora.fn.gcd(%arg0, %c14_i64) : (i64, i64) -> i64
      remora.yield %68 : i64
    }
    %c2_i64_2 = arith.constant 2 : i64
    %from_elements_3 = tensor.from_elements %c2_i64_2 : tensor<1xi64>
    %cast_4 = tensor.cast %from_elements_3 : tensor<1xi64> to tensor<?xi64>
    %cast_5 = tensor.cast %8 : tensor<2xi64> to tensor<?xi64>
    %9 = remora.builtin "pack"(%cast_4, %cast_5) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    remora.builtin "emit"(%9) with {remora.layout = "Int"} : (!llvm.ptr) -> ()
    %cst_6 = arith.constant dense<[[1, 1], [1, 0]]> : tensor<2x2xi64>
    %c10 = arith.constant 10 : index
    %10 = tensor.empty() : tensor<10x2x2xi64>
    %11 = remora.tensor.rep %cst_6 at 0 into %10 : (tensor<2x2xi64>, tensor<10x2x2xi64>) -> tensor<10x2x2xi64>
    %c0 = arith.constant 0 : index
    %12 = remora.tensor.item %11[%c0] : (tensor<10x2x2xi64>, index) -> tensor<2x2xi64>
    %c1 = arith.constant 1 : index
    %13 = tensor.empty() : tensor<9x2x2xi64>
    %14 = remora.tensor.view slice(%11, %c1) into %13 : (tensor<10x2x2xi64>, index, tensor<9x2x2xi64>) -> tensor<9x2x2xi64>
    %15 = remora.tensor.reduce (%14) from (%12) : (tensor<9x2x2xi64>, tensor<2x2xi64>) -> tensor<2x2xi64> {
    ^bb0(%arg0: tensor<2x2xi64>, %arg1: tensor<2x2xi64>):
      %68 = tensor.empty() : tensor<2x2xi64>
      %c0_i64_96 = arith.constant 0 : i64
      %69 = linalg.fill ins(%c0_i64_96 : i64) outs(%68 : tensor<2x2xi64>) -> tensor<2x2xi64>
      %70 = linalg.generic {indexing_maps = [#map, #map1, #map2], iterator_types = ["parallel", "parallel", "reduction"]} ins(%arg0, %arg1 : tensor<2x2xi64>, tensor<2x2xi64>) outs(%69 : tensor<2x2xi64>) {
      ^bb0(%in: i64, %in_97: i64, %out: i64):
        %71 = remora.scalar "*" of "Int" (%in, %in_97) : (i64, i64) -> i64
        %72 = remora.scalar "+" of "Int" (%out, %71) : (i64, i64) -> i64
        linalg.yield %72 : i64
      } -> tensor<2x2xi64>
      remora.yield %70 : tensor<2x2xi64>
    }
    %c2_i64_7 = arith.constant 2 : i64
    %c2_i64_8 = arith.constant 2 : i64
    %from_elements_9 = tensor.from_elements %c2_i64_7, %c2_i64_8 : tensor<2xi64>
    %cast_10 = tensor.cast %from_elements_9 : tensor<2xi64> to tensor<?xi64>
    %collapsed = tensor.collapse_shape %15 [[0, 1]] : tensor<2x2xi64> into tensor<4xi64>
    %cast_11 = tensor.cast %collapsed : tensor<4xi64> to tensor<?xi64>
    %16 = remora.builtin "pack"(%cast_10, %cast_11) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    remora.builtin "emit"(%16) with {remora.layout = "Int"} : (!llvm.ptr) -> ()
    %17 = tensor.empty() : tensor<18xi64>
    %18 = tensor.empty() : tensor<20x18xi64>
    %19 = remora.tensor.scan associative(%1) from (%17) into (%18) : (tensor<20x18xi64>, tensor<18xi64>, tensor<20x18xi64>) -> tensor<20x18xi64> {
    ^bb0(%arg0: tensor<18xi64>, %arg1: tensor<18xi64>):
      %68 = tensor.empty() : tensor<18xi64>
      %69 = remora.tensor.map 1 (%arg0, %arg1) into (%68) : (tensor<18xi64>, tensor<18xi64>, tensor<18xi64>) -> tensor<18xi64> {
      ^bb0(%arg2: i64, %arg3: i64):
        %70 = remora.scalar "+" of "Int" (%arg2, %arg3) : (i64, i64) -> i64
        remora.yield %70 : i64
      }
      remora.yield %69 : tensor<18xi64>
    }
    %c19 = arith.constant 19 : index
    %20 = remora.tensor.item %19[%c19] : (tensor<20x18xi64>, index) -> tensor<18xi64>
    %c18_i64 = arith.constant 18 : i64
    %from_elements_12 = tensor.from_elements %c18_i64 : tensor<1xi64>
    %cast_13 = tensor.cast %from_elements_12 : tensor<1xi64> to tensor<?xi64>
    %cast_14 = tensor.cast %20 : tensor<18xi64> to tensor<?xi64>
    %21 = remora.builtin "pack"(%cast_13, %cast_14) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    remora.builtin "emit"(%21) with {remora.layout = "Int"} : (!llvm.ptr) -> ()
    %cst_15 = arith.constant dense<[3, 1, 4, 1, 5]> : tensor<5xi64>
    %c0_i64 = arith.constant 0 : i64
    %22 = tensor.empty() : tensor<5xi64>
    %23 = remora.tensor.scan associative(%cst_15) from (%c0_i64) into (%22) : (tensor<5xi64>, i64, tensor<5xi64>) -> tensor<5xi64> {
    ^bb0(%arg0: i64, %arg1: i64):
      %68 = remora.scalar "max" of "Int" (%arg0, %arg1) : (i64, i64) -> i64
      remora.yield %68 : i64
    }
    %c5_i64 = arith.constant 5 : i64
    %from_elements_16 = tensor.from_elements %c5_i64 : tensor<1xi64>
    %cast_17 = tensor.cast %from_elements_16 : tensor<1xi64> to tensor<?xi64>
    %cast_18 = tensor.cast %23 : tensor<5xi64> to tensor<?xi64>
    %24 = remora.builtin "pack"(%cast_17, %cast_18) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    remora.builtin "emit"(%24) with {remora.layout = "Int"} : (!llvm.ptr) -> ()
    %cst_19 = arith.constant dense<[3, 1, 4]> : tensor<3xi64>
    %c2_i64_20 = arith.constant 2 : i64
    %25 = tensor.empty() : tensor<3xi1>
    %26 = remora.tensor.map 1 (%cst_19) into (%25) : (tensor<3xi64>, tensor<3xi1>) -> tensor<3xi1> {
    ^bb0(%arg0: i64):
      %68 = remora.scalar ">" of "Int" (%arg0, %c2_i64_20) : (i64, i64) -> i1
      remora.yield %68 : i1
    }
    %cst_21 = arith.constant dense<[97, 98]> : tensor<2xi32>
    %cst_22 = arith.constant dense<[99, 100]> : tensor<2xi32>
    %cst_23 = arith.constant dense<[101, 102]> : tensor<2xi32>
    %c1_24 = arith.constant 1 : index
    %c2 = arith.constant 2 : index
    %from_elements_25 = tensor.from_elements %c1_24, %c2 : tensor<2xindex>
    %reshape = tensor.reshape %cst_21(%from_elements_25) : (tensor<2xi32>, tensor<2xindex>) -> tensor<1x2xi32>
    %c1_26 = arith.constant 1 : index
    %c2_27 = arith.constant 2 : index
    %from_elements_28 = tensor.from_elements %c1_26, %c2_27 : tensor<2xindex>
    %reshape_29 = tensor.reshape %cst_22(%from_elements_28) : (tensor<2xi32>, tensor<2xindex>) -> tensor<1x2xi32>
    %c1_30 = arith.constant 1 : index
    %c2_31 = arith.constant 2 : index
    %from_elements_32 = tensor.from_elements %c1_30, %c2_31 : tensor<2xindex>
    %reshape_33 = tensor.reshape %cst_23(%from_elements_32) : (tensor<2xi32>, tensor<2xindex>) -> tensor<1x2xi32>
    %concat = tensor.concat dim(0) %reshape, %reshape_29, %reshape_33 : (tensor<1x2xi32>, tensor<1x2xi32>, tensor<1x2xi32>) -> tensor<3x2xi32>
    %27 = tensor.empty() : tensor<3xi64>
    %28 = remora.tensor.view iota() into %27 : (tensor<3xi64>) -> tensor<3xi64>
    %count, %kept = remora.tensor.filter(%28) by %26 : (tensor<3xi1>, tensor<3xi64>) -> (index, tensor<?xi64>)
    %29 = tensor.empty(%count) : tensor<?x2xi32>
    %30 = remora.tensor.view gather(%concat, %kept) into %29 : (tensor<3x2xi32>, tensor<?xi64>, tensor<?x2xi32>) -> tensor<?x2xi32>
    %31 = arith.index_cast %count : index to i64
    %c2_i64_34 = arith.constant 2 : i64
    %from_elements_35 = tensor.from_elements %31, %c2_i64_34 : tensor<2xi64>
    %cast_36 = tensor.cast %from_elements_35 : tensor<2xi64> to tensor<?xi64>
    %collapsed_37 = tensor.collapse_shape %30 [[0, 1]] : tensor<?x2xi32> into tensor<?xi32>
    %32 = arith.index_cast %count : index to i64
    %33 = remora.builtin "pack"(%cast_36, %collapsed_37, %32) : (tensor<?xi64>, tensor<?xi32>, i64) -> !llvm.ptr
    %34 = tensor.empty() : tensor<0xi64>
    %cast_38 = tensor.cast %34 : tensor<0xi64> to tensor<?xi64>
    %from_elements_39 = tensor.from_elements %33 : tensor<1x!llvm.ptr>
    %cast_40 = tensor.cast %from_elements_39 : tensor<1x!llvm.ptr> to tensor<?x!llvm.ptr>
    %35 = remora.builtin "pack"(%cast_38, %cast_40) : (tensor<?xi64>, tensor<?x!llvm.ptr>) -> !llvm.ptr
    remora.builtin "emit"(%35) with {remora.layout = "(box \22(Sigma ($n) [Char $n 2])\22 Char)"} : (!llvm.ptr) -> ()
    %cst_41 = arith.constant 0.000000e+00 : f64
    %c3 = arith.constant 3 : index
    %36 = tensor.empty() : tensor<3xf64>
    %37 = remora.tensor.rep %cst_41 at 0 into %36 : (f64, tensor<3xf64>) -> tensor<3xf64>
    %cst_42 = arith.constant dense<[2, 0, 2]> : tensor<3xi64>
    %cst_43 = arith.constant dense<[5.000000e-01, 1.000000e+00, 2.000000e+00]> : tensor<3xf64>
    %38 = remora.tensor.scatter at %cst_42 (%cst_43) into (%37) : (tensor<3xi64>, tensor<3xf64>, tensor<3xf64>) -> tensor<3xf64> {
    ^bb0(%arg0: f64, %arg1: f64):
      %68 = remora.scalar "+" of "Float" (%arg0, %arg1) : (f64, f64) -> f64
      remora.yield %68 : f64
    }
    %c3_i64 = arith.constant 3 : i64
    %from_elements_44 = tensor.from_elements %c3_i64 : tensor<1xi64>
    %cast_45 = tensor.cast %from_elements_44 : tensor<1xi64> to tensor<?xi64>
    %cast_46 = tensor.cast %38 : tensor<3xf64> to tensor<?xf64>
    %39 = remora.builtin "pack"(%cast_45, %cast_46) : (tensor<?xi64>, tensor<?xf64>) -> !llvm.ptr
    remora.builtin "emit"(%39) with {remora.layout = "Float"} : (!llvm.ptr) -> ()
    %c0_i64_47 = arith.constant 0 : i64
    %c4 = arith.constant 4 : index
    %40 = tensor.empty() : tensor<2x2xi64>
    %41 = remora.tensor.rep %c0_i64_47 at 0 into %40 : (i64, tensor<2x2xi64>) -> tensor<2x2xi64>
    %cst_48 = arith.constant dense<1> : tensor<2xi64>
    %cst_49 = arith.constant dense<[[1, 2], [3, 4]]> : tensor<2x2xi64>
    %42 = remora.tensor.scatter at %cst_48 (%cst_49) into (%41) : (tensor<2xi64>, tensor<2x2xi64>, tensor<2x2xi64>) -> tensor<2x2xi64> {
    ^bb0(%arg0: tensor<2xi64>, %arg1: tensor<2xi64>):
      %68 = tensor.empty() : tensor<2xi64>
      %69 = remora.tensor.map 1 (%arg0, %arg1) into (%68) : (tensor<2xi64>, tensor<2xi64>, tensor<2xi64>) -> tensor<2xi64> {
      ^bb0(%arg2: i64, %arg3: i64):
        %70 = remora.scalar "+" of "Int" (%arg2, %arg3) : (i64, i64) -> i64
        remora.yield %70 : i64
      }
      remora.yield %69 : tensor<2xi64>
    }
    %c2_i64_50 = arith.constant 2 : i64
    %c2_i64_51 = arith.constant 2 : i64
    %from_elements_52 = tensor.from_elements %c2_i64_50, %c2_i64_51 : tensor<2xi64>
    %cast_53 = tensor.cast %from_elements_52 : tensor<2xi64> to tensor<?xi64>
    %collapsed_54 = tensor.collapse_shape %42 [[0, 1]] : tensor<2x2xi64> into tensor<4xi64>
    %cast_55 = tensor.cast %collapsed_54 : tensor<4xi64> to tensor<?xi64>
    %43 = remora.builtin "pack"(%cast_53, %cast_55) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    remora.builtin "emit"(%43) with {remora.layout = "Int"} : (!llvm.ptr) -> ()
    %cst_56 = arith.constant dense<[200, 3, 70]> : tensor<3xi64>
    %44 = tensor.empty() : tensor<3xi8>
    %45 = remora.tensor.map 1 (%cst_56) into (%44) : (tensor<3xi64>, tensor<3xi8>) -> tensor<3xi8> {
    ^bb0(%arg0: i64):
      %68 = remora.scalar "u8" of "Int" (%arg0) : (i64) -> i8
      remora.yield %68 : i8
    }
    %cast_57 = tensor.cast %45 : tensor<3xi8> to tensor<?xi8>
    %46 = remora.builtin "sort"(%cast_57) with {remora.atom = "U8"} : (tensor<?xi8>) -> tensor<?xi8>
    %cast_58 = tensor.cast %46 : tensor<?xi8> to tensor<3xi8>
    %cst_59 = arith.constant dense<[2.500000e+00, 0x7FF8000000000000, -1.000000e+00]> : tensor<3xf64>
    %cast_60 = tensor.cast %cst_59 : tensor<3xf64> to tensor<?xf64>
    %47 = remora.builtin "grade"(%cast_60) with {remora.atom = "Float"} : (tensor<?xf64>) -> tensor<?xi64>
    %cast_61 = tensor.cast %47 : tensor<?xi64> to tensor<3xi64>
    %48 = tensor.empty() : tensor<3xi8>
    %49 = remora.tensor.map 1 (%cast_61) into (%48) : (tensor<3xi64>, tensor<3xi8>) -> tensor<3xi8> {
    ^bb0(%arg0: i64):
      %68 = remora.scalar "u8" of "Int" (%arg0) : (i64) -> i8
      remora.yield %68 : i8
    }
    %c1_62 = arith.constant 1 : index
    %c3_63 = arith.constant 3 : index
    %from_elements_64 = tensor.from_elements %c1_62, %c3_63 : tensor<2xindex>
    %reshape_65 = tensor.reshape %cast_58(%from_elements_64) : (tensor<3xi8>, tensor<2xindex>) -> tensor<1x3xi8>
    %c1_66 = arith.constant 1 : index
    %c3_67 = arith.constant 3 : index
    %from_elements_68 = tensor.from_elements %c1_66, %c3_67 : tensor<2xindex>
    %reshape_69 = tensor.reshape %49(%from_elements_68) : (tensor<3xi8>, tensor<2xindex>) -> tensor<1x3xi8>
    %concat_70 = tensor.concat dim(0) %reshape_65, %reshape_69 : (tensor<1x3xi8>, tensor<1x3xi8>) -> tensor<2x3xi8>
    %c2_i64_71 = arith.constant 2 : i64
    %c3_i64_72 = arith.constant 3 : i64
    %from_elements_73 = tensor.from_elements %c2_i64_71, %c3_i64_72 : tensor<2xi64>
    %cast_74 = tensor.cast %from_elements_73 : tensor<2xi64> to tensor<?xi64>
    %collapsed_75 = tensor.collapse_shape %concat_70 [[0, 1]] : tensor<2x3xi8> into tensor<6xi8>
    %cast_76 = tensor.cast %collapsed_75 : tensor<6xi8> to tensor<?xi8>
    %50 = remora.builtin "pack"(%cast_74, %cast_76) : (tensor<?xi64>, tensor<?xi8>) -> !llvm.ptr
    remora.builtin "emit"(%50) with {remora.layout = "U8"} : (!llvm.ptr) -> ()
    %cst_77 = arith.constant dense<[1, 3]> : tensor<2xi64>
    %51 = tensor.empty() : tensor<2x!llvm.ptr>
    %52 = remora.tensor.map 1 (%cst_77) into (%51) : (tensor<2xi64>, tensor<2x!llvm.ptr>) -> tensor<2x!llvm.ptr> {
    ^bb0(%arg0: i64):
      %c0_i64_96 = arith.constant 0 : i64
      %68 = arith.cmpi sge, %arg0, %c0_i64_96 : i64
      remora.builtin "check"(%68, %arg0) with {remora.message = "negative extent {0}"} : (i1, i64) -> ()
      %69 = arith.sitofp %arg0 : i64 to f64
      %cst_97 = arith.constant 4.6116860184273879E+18 : f64
      %70 = arith.cmpf ult, %69, %cst_97 : f64
      remora.builtin "check"(%70) with {remora.message = "an array is too large: its size overflows"} : (i1) -> ()
      %71 = arith.index_cast %arg0 : i64 to index
      %72 = tensor.empty(%71) : tensor<?xi64>
      %73 = remora.tensor.view iota() into %72 : (tensor<?xi64>) -> tensor<?xi64>
      %74 = arith.index_cast %71 : index to i64
      %from_elements_98 = tensor.from_elements %74 : tensor<1xi64>
      %cast_99 = tensor.cast %from_elements_98 : tensor<1xi64> to tensor<?xi64>
      %75 = arith.index_cast %71 : index to i64
      %76 = remora.builtin "pack"(%cast_99, %73, %75) : (tensor<?xi64>, tensor<?xi64>, i64) -> !llvm.ptr
      remora.yield %76 : !llvm.ptr
    }
    %53 = tensor.empty() : tensor<2x!llvm.ptr>
    %54 = remora.tensor.map 1 (%52) into (%53) : (tensor<2x!llvm.ptr>, tensor<2x!llvm.ptr>) -> tensor<2x!llvm.ptr> {
    ^bb0(%arg0: !llvm.ptr):
      %68:3 = remora.builtin "unpack"(%arg0) : (!llvm.ptr) -> (tensor<?xi64>, tensor<?xi64>, i64)
      %69 = arith.index_cast %68#2 : i64 to index
      %c0_i64_96 = arith.constant 0 : i64
      %70 = remora.tensor.reduce (%68#1) from (%c0_i64_96) : (tensor<?xi64>, i64) -> i64 {
      ^bb0(%arg1: i64, %arg2: i64):
        %76 = remora.scalar "+" of "Int" (%arg1, %arg2) : (i64, i64) -> i64
        remora.yield %76 : i64
      }
      %71 = tensor.empty() : tensor<0xi64>
      %cast_97 = tensor.cast %71 : tensor<0xi64> to tensor<?xi64>
      %72 = tensor.empty() : tensor<0xi64>
      %cast_98 = tensor.cast %72 : tensor<0xi64> to tensor<?xi64>
      %from_elements_99 = tensor.from_elements %70 : tensor<1xi64>
      %cast_100 = tensor.cast %from_elements_99 : tensor<1xi64> to tensor<?xi64>
      %73 = arith.index_cast %69 : index to i64
      %from_elements_101 = tensor.from_elements %73 : tensor<1xi64>
      %cast_102 = tensor.cast %from_elements_101 : tensor<1xi64> to tensor<?xi64>
      %74 = arith.index_cast %69 : index to i64
      %75 = remora.builtin "pack"(%cast_97, %cast_98, %cast_100, %cast_102, %68#1, %74) : (tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, i64) -> !llvm.ptr
      remora.yield %75 : !llvm.ptr
    }
    %c2_i64_78 = arith.constant 2 : i64
    %from_elements_79 = tensor.from_elements %c2_i64_78 : tensor<1xi64>
    %cast_80 = tensor.cast %from_elements_79 : tensor<1xi64> to tensor<?xi64>
    %cast_81 = tensor.cast %54 : tensor<2x!llvm.ptr> to tensor<?x!llvm.ptr>
    %55 = remora.builtin "pack"(%cast_80, %cast_81) : (tensor<?xi64>, tensor<?x!llvm.ptr>) -> !llvm.ptr
    remora.builtin "emit"(%55) with {remora.layout = "(box \22(Sigma ($n) {(total Int) (items [Int $n])})\22 (record (\22total\22 Int) (\22items\22 Int)))"} : (!llvm.ptr) -> ()
    %c7_i64 = arith.constant 7 : i64
    %56 = remora.scalar "i32" of "Int" (%c7_i64) : (i64) -> i32
    %c0_i64_82 = arith.constant 0 : i64
    %57 = remora.builtin "pack"() : () -> !llvm.ptr
    %c1_i64 = arith.constant 1 : i64
    %58 = remora.builtin "pack"() : () -> !llvm.ptr
    %cst_83 = arith.constant dense<[0, 1]> : tensor<2xi64>
    %from_elements_84 = tensor.from_elements %57, %58 : tensor<2x!llvm.ptr>
    %59 = tensor.empty() : tensor<2xi32>
    %60 = remora.tensor.map 1 (%cst_83, %from_elements_84) into (%59) : (tensor<2xi64>, tensor<2x!llvm.ptr>, tensor<2xi32>) -> tensor<2xi32> {
    ^bb0(%arg0: i64, %arg1: !llvm.ptr):
      %68 = func.call @remora.fn.dispatch(%arg0, %arg1, %56) : (i64, !llvm.ptr, i32) -> i32
      remora.yield %68 : i32
    }
    %c2_i64_85 = arith.constant 2 : i64
    %from_elements_86 = tensor.from_elements %c2_i64_85 : tensor<1xi64>
    %cast_87 = tensor.cast %from_elements_86 : tensor<1xi64> to tensor<?xi64>
    %cast_88 = tensor.cast %60 : tensor<2xi32> to tensor<?xi32>
    %61 = remora.builtin "pack"(%cast_87, %cast_88) : (tensor<?xi64>, tensor<?xi32>) -> !llvm.ptr
    remora.builtin "emit"(%61) with {remora.layout = "I32"} : (!llvm.ptr) -> ()
    %cst_89 = arith.constant 5.000000e-01 : f64
    %62 = remora.scalar "f32" of "Float" (%cst_89) : (f64) -> f32
    %c3_90 = arith.constant 3 : index
    %63 = tensor.empty() : tensor<3xf32>
    %64 = remora.tensor.rep %62 at 0 into %63 : (f32, tensor<3xf32>) -> tensor<3xf32>
    %cst_91 = arith.constant 0.000000e+00 : f32
    %65 = tensor.empty() : tensor<3xf32>
    %66 = remora.tensor.scan associative(%64) from (%cst_91) into (%65) : (tensor<3xf32>, f32, tensor<3xf32>) -> tensor<3xf32> {
    ^bb0(%arg0: f32, %arg1: f32):
      %68 = remora.scalar "+" of "F32" (%arg0, %arg1) : (f32, f32) -> f32
      remora.yield %68 : f32
    }
    %c3_i64_92 = arith.constant 3 : i64
    %from_elements_93 = tensor.from_elements %c3_i64_92 : tensor<1xi64>
    %cast_94 = tensor.cast %from_elements_93 : tensor<1xi64> to tensor<?xi64>
    %cast_95 = tensor.cast %66 : tensor<3xf32> to tensor<?xf32>
    %67 = remora.builtin "pack"(%cast_94, %cast_95) : (tensor<?xi64>, tensor<?xf32>) -> !llvm.ptr
    remora.builtin "emit"(%67) with {remora.layout = "F32"} : (!llvm.ptr) -> ()
    return
  }
  func.func private @remora.fn.gcd(%arg0: i64, %arg1: i64) -> i64 {
    %c0_i64 = arith.constant 0 : i64
    %0 = remora.scalar "=" of "Int" (%arg1, %c0_i64) : (i64, i64) -> i1
    %1 = scf.if %0 -> (i64) {
      scf.yield %arg0 : i64
    } else {
      %2 = remora.scalar "mod" of "Int" (%arg0, %arg1) : (i64, i64) -> i64
      %3 = func.call @remora.fn.gcd(%arg1, %2) : (i64, i64) -> i64
      scf.yield %3 : i64
    }
    return %1 : i64
  }
  func.func private @remora.fn.dispatch(%arg0: i64, %arg1: !llvm.ptr, %arg2: i32) -> i32 {
    %c1_i64 = arith.constant 1 : i64
    %0 = arith.cmpi slt, %arg0, %c1_i64 : i64
    %1 = scf.if %0 -> (i32) {
      %c1_i32 = arith.constant 1 : i32
      %2 = remora.scalar "+" of "I32" (%arg2, %c1_i32) : (i32, i32) -> i32
      scf.yield %2 : i32
    } else {
      %2 = remora.scalar "*" of "I32" (%arg2, %arg2) : (i32, i32) -> i32
      scf.yield %2 : i32
    }
    return %1 : i32
  }
}


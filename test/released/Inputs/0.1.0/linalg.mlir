module {
  func.func @remora_main() {
    %c360 = arith.constant 360 : index
    %0 = tensor.empty() : tensor<20x18xi64>
    %c18 = arith.constant 18 : index
    %1 = linalg.generic {indexing_maps = [affine_map<(d0, d1) -> (d0, d1)>], iterator_types = ["parallel", "parallel"]} outs(%0 : tensor<20x18xi64>) {
    ^bb0(%out: i64):
      %66 = linalg.index 0 : index
      %67 = linalg.index 1 : index
      %68 = arith.muli %66, %c18 : index
      %69 = arith.addi %68, %67 : index
      %70 = arith.index_cast %69 : index to i64
      linalg.yield %70 : i64
    } -> tensor<20x18xi64>
    %cst = arith.constant dense<[1.000000e+00, -2.000000e+00]> : tensor<2xf64>
    %2 = tensor.empty() : tensor<2xf64>
    %3 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%cst : tensor<2xf64>) outs(%2 : tensor<2xf64>) {
    ^bb0(%in: f64, %out: f64):
      %cst_120 = arith.constant 1.500000e+00 : f64
      %66 = arith.mulf %in, %cst_120 : f64
      linalg.yield %66 : f64
    } -> tensor<2xf64>
    %4 = tensor.empty() : tensor<2xf64>
    %5 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%3 : tensor<2xf64>) outs(%4 : tensor<2xf64>) {
    ^bb0(%in: f64, %out: f64):
      %cst_120 = arith.constant 1.500000e+00 : f64
      %66 = arith.mulf %in, %cst_120 : f64
      linalg.yield %66 : f64
    } -> tensor<2xf64>
    %c2_i64 = arith.constant 2 : i64
    %from_elements = tensor.from_elements %c2_i64 : tensor<1xi64>
    %cast = tensor.cast %from_elements : tensor<1xi64> to tensor<?xi64>
    %cast_0 = tensor.cast %5 : tensor<2xf64> to tensor<?xf64>
    %6 = call @remora.pack(%cast, %cast_0) : (tensor<?xi64>, tensor<?xf64>) -> !llvm.ptr
    call @remora.emit(%6) : (!llvm.ptr) -> ()
    %cst_1 = arith.constant dense<[12, 35]> : tensor<2xi64>
    %c14_i64 = arith.constant 14 : i64
    %7 = tensor.empty() : tensor<2xi64>
    %8 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%cst_1 : tensor<2xi64>) outs(%7 : tensor<2xi64>) {
    ^bb0(%in: i64, %out: i64):
      %66 = func.call @remora.fn.gcd(%in, %c14_i64) : (i64, i64) -> i64
      linalg.yield %66 : i64
    } -> tensor<2xi64>
    %c2_i64_2 = arith.constant 2 : i64
    %from_elements_3 = tensor.from_elements %c2_i64_2 : tensor<1xi64>
    %cast_4 = tensor.cast %from_elements_3 : tensor<1xi64> to tensor<?xi64>
    %cast_5 = tensor.cast %8 : tensor<2xi64> to tensor<?xi64>
    %9 = call @remora.pack_0(%cast_4, %cast_5) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    call @remora.emit_1(%9) : (!llvm.ptr) -> ()
    %cst_6 = arith.constant dense<[[1, 1], [1, 0]]> : tensor<2x2xi64>
    %c10 = arith.constant 10 : index
    %10 = tensor.empty() : tensor<10x2x2xi64>
    %11 = linalg.generic {indexing_maps = [affine_map<(d0, d1, d2) -> (d1, d2)>, affine_map<(d0, d1, d2) -> (d0, d1, d2)>], iterator_types = ["parallel", "parallel", "parallel"]} ins(%cst_6 : tensor<2x2xi64>) outs(%10 : tensor<10x2x2xi64>) {
    ^bb0(%in: i64, %out: i64):
      linalg.yield %in : i64
    } -> tensor<10x2x2xi64>
    %c0 = arith.constant 0 : index
    %extracted_slice = tensor.extract_slice %11[%c0, 0, 0] [1, 2, 2] [1, 1, 1] : tensor<10x2x2xi64> to tensor<2x2xi64>
    %c1 = arith.constant 1 : index
    %12 = tensor.empty() : tensor<9x2x2xi64>
    %13 = linalg.generic {indexing_maps = [affine_map<(d0, d1, d2) -> (d0, d1, d2)>], iterator_types = ["parallel", "parallel", "parallel"]} outs(%12 : tensor<9x2x2xi64>) {
    ^bb0(%out: i64):
      %66 = linalg.index 0 : index
      %67 = linalg.index 1 : index
      %68 = linalg.index 2 : index
      %69 = arith.addi %66, %c1 : index
      %extracted = tensor.extract %11[%69, %67, %68] : tensor<10x2x2xi64>
      linalg.yield %extracted : i64
    } -> tensor<9x2x2xi64>
    %c9 = arith.constant 9 : index
    %c0_7 = arith.constant 0 : index
    %c1_8 = arith.constant 1 : index
    %14 = scf.for %arg0 = %c0_7 to %c9 step %c1_8 iter_args(%arg1 = %extracted_slice) -> (tensor<2x2xi64>) {
      %extracted_slice_120 = tensor.extract_slice %13[%arg0, 0, 0] [1, 2, 2] [1, 1, 1] {remora.item = 0 : i64} : tensor<9x2x2xi64> to tensor<2x2xi64>
      %66 = tensor.empty() : tensor<2x2xi64>
      %c0_i64_121 = arith.constant 0 : i64
      %67 = linalg.fill ins(%c0_i64_121 : i64) outs(%66 : tensor<2x2xi64>) -> tensor<2x2xi64>
      %68 = linalg.generic {indexing_maps = [affine_map<(d0, d1, d2) -> (d0, d2)>, affine_map<(d0, d1, d2) -> (d2, d1)>, affine_map<(d0, d1, d2) -> (d0, d1)>], iterator_types = ["parallel", "parallel", "reduction"]} ins(%arg1, %extracted_slice_120 : tensor<2x2xi64>, tensor<2x2xi64>) outs(%67 : tensor<2x2xi64>) {
      ^bb0(%in: i64, %in_122: i64, %out: i64):
        %69 = arith.muli %in, %in_122 : i64
        %70 = arith.addi %out, %69 : i64
        linalg.yield %70 : i64
      } -> tensor<2x2xi64>
      scf.yield %68 : tensor<2x2xi64>
    } {remora.loop = "reduce"}
    %c2_i64_9 = arith.constant 2 : i64
    %c2_i64_10 = arith.constant 2 : i64
    %from_elements_11 = tensor.from_elements %c2_i64_9, %c2_i64_10 : tensor<2xi64>
    %cast_12 = tensor.cast %from_elements_11 : tensor<2xi64> to tensor<?xi64>
    %collapsed = tensor.collapse_shape %14 [[0, 1]] : tensor<2x2xi64> into tensor<4xi64>
    %cast_13 = tensor.cast %collapsed : tensor<4xi64> to tensor<?xi64>
    %15 = call @remora.pack_0(%cast_12, %cast_13) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    call @remora.emit_1(%15) : (!llvm.ptr) -> ()
    %16 = tensor.empty() : tensor<18xi64>
    %17 = tensor.empty() : tensor<20x18xi64>
    %c20 = arith.constant 20 : index
    %c0_14 = arith.constant 0 : index
    %c1_15 = arith.constant 1 : index
    %18:2 = scf.for %arg0 = %c0_14 to %c20 step %c1_15 iter_args(%arg1 = %16, %arg2 = %17) -> (tensor<18xi64>, tensor<20x18xi64>) {
      %extracted_slice_120 = tensor.extract_slice %1[%arg0, 0] [1, 18] [1, 1] {remora.item = 0 : i64} : tensor<20x18xi64> to tensor<18xi64>
      %c0_121 = arith.constant 0 : index
      %66 = arith.cmpi eq, %arg0, %c0_121 : index
      %67 = scf.if %66 -> (tensor<18xi64>) {
        scf.yield %extracted_slice_120 : tensor<18xi64>
      } else {
        %68 = tensor.empty() : tensor<18xi64>
        %69 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%arg1, %extracted_slice_120 : tensor<18xi64>, tensor<18xi64>) outs(%68 : tensor<18xi64>) {
        ^bb0(%in: i64, %in_122: i64, %out: i64):
          %70 = arith.addi %in, %in_122 : i64
          linalg.yield %70 : i64
        } -> tensor<18xi64>
        scf.yield %69 : tensor<18xi64>
      }
      %inserted_slice = tensor.insert_slice %67 into %arg2[%arg0, 0] [1, 18] [1, 1] : tensor<18xi64> into tensor<20x18xi64>
      scf.yield %67, %inserted_slice : tensor<18xi64>, tensor<20x18xi64>
    } {remora.loop = "scan"}
    %c19 = arith.constant 19 : index
    %extracted_slice_16 = tensor.extract_slice %18#1[%c19, 0] [1, 18] [1, 1] : tensor<20x18xi64> to tensor<18xi64>
    %c18_i64 = arith.constant 18 : i64
    %from_elements_17 = tensor.from_elements %c18_i64 : tensor<1xi64>
    %cast_18 = tensor.cast %from_elements_17 : tensor<1xi64> to tensor<?xi64>
    %cast_19 = tensor.cast %extracted_slice_16 : tensor<18xi64> to tensor<?xi64>
    %19 = call @remora.pack_0(%cast_18, %cast_19) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    call @remora.emit_1(%19) : (!llvm.ptr) -> ()
    %cst_20 = arith.constant dense<[3, 1, 4, 1, 5]> : tensor<5xi64>
    %c0_i64 = arith.constant 0 : i64
    %20 = tensor.empty() : tensor<5xi64>
    %c5 = arith.constant 5 : index
    %c0_21 = arith.constant 0 : index
    %c1_22 = arith.constant 1 : index
    %21:2 = scf.for %arg0 = %c0_21 to %c5 step %c1_22 iter_args(%arg1 = %c0_i64, %arg2 = %20) -> (i64, tensor<5xi64>) {
      %extracted = tensor.extract %cst_20[%arg0] {remora.item = 0 : i64} : tensor<5xi64>
      %c0_120 = arith.constant 0 : index
      %66 = arith.cmpi eq, %arg0, %c0_120 : index
      %67 = scf.if %66 -> (i64) {
        scf.yield %extracted : i64
      } else {
        %68 = arith.maxsi %arg1, %extracted : i64
        scf.yield %68 : i64
      }
      %inserted = tensor.insert %67 into %arg2[%arg0] : tensor<5xi64>
      scf.yield %67, %inserted : i64, tensor<5xi64>
    } {remora.loop = "scan"}
    %c5_i64 = arith.constant 5 : i64
    %from_elements_23 = tensor.from_elements %c5_i64 : tensor<1xi64>
    %cast_24 = tensor.cast %from_elements_23 : tensor<1xi64> to tensor<?xi64>
    %cast_25 = tensor.cast %21#1 : tensor<5xi64> to tensor<?xi64>
    %22 = call @remora.pack_0(%cast_24, %cast_25) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    call @remora.emit_1(%22) : (!llvm.ptr) -> ()
    %cst_26 = arith.constant dense<[3, 1, 4]> : tensor<3xi64>
    %c2_i64_27 = arith.constant 2 : i64
    %23 = tensor.empty() : tensor<3xi1>
    %24 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%cst_26 : tensor<3xi64>) outs(%23 : tensor<3xi1>) {
    ^bb0(%in: i64, %out: i1):
      %66 = arith.cmpi sgt, %in, %c2_i64_27 : i64
      linalg.yield %66 : i1
    } -> tensor<3xi1>
    %cst_28 = arith.constant dense<[97, 98]> : tensor<2xi32>
    %cst_29 = arith.constant dense<[99, 100]> : tensor<2xi32>
    %cst_30 = arith.constant dense<[101, 102]> : tensor<2xi32>
    %c1_31 = arith.constant 1 : index
    %c2 = arith.constant 2 : index
    %from_elements_32 = tensor.from_elements %c1_31, %c2 : tensor<2xindex>
    %reshape = tensor.reshape %cst_28(%from_elements_32) : (tensor<2xi32>, tensor<2xindex>) -> tensor<1x2xi32>
    %c1_33 = arith.constant 1 : index
    %c2_34 = arith.constant 2 : index
    %from_elements_35 = tensor.from_elements %c1_33, %c2_34 : tensor<2xindex>
    %reshape_36 = tensor.reshape %cst_29(%from_elements_35) : (tensor<2xi32>, tensor<2xindex>) -> tensor<1x2xi32>
    %c1_37 = arith.constant 1 : index
    %c2_38 = arith.constant 2 : index
    %from_elements_39 = tensor.from_elements %c1_37, %c2_38 : tensor<2xindex>
    %reshape_40 = tensor.reshape %cst_30(%from_elements_39) : (tensor<2xi32>, tensor<2xindex>) -> tensor<1x2xi32>
    %concat = tensor.concat dim(0) %reshape, %reshape_36, %reshape_40 : (tensor<1x2xi32>, tensor<1x2xi32>, tensor<1x2xi32>) -> tensor<3x2xi32>
    %25 = tensor.empty() : tensor<3xi64>
    %26 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} outs(%25 : tensor<3xi64>) {
    ^bb0(%out: i64):
      %66 = linalg.index 0 : index
      %67 = arith.index_cast %66 : index to i64
      linalg.yield %67 : i64
    } -> tensor<3xi64>
    %c3 = arith.constant 3 : index
    %c0_41 = arith.constant 0 : index
    %27 = tensor.empty(%c3) : tensor<?xi64>
    %c3_42 = arith.constant 3 : index
    %c0_43 = arith.constant 0 : index
    %c1_44 = arith.constant 1 : index
    %28:2 = scf.for %arg0 = %c0_43 to %c3_42 step %c1_44 iter_args(%arg1 = %c0_41, %arg2 = %27) -> (index, tensor<?xi64>) {
      %extracted = tensor.extract %24[%arg0] {remora.mask} : tensor<3xi1>
      %extracted_120 = tensor.extract %26[%arg0] {remora.item = 0 : i64} : tensor<3xi64>
      %inserted = tensor.insert %extracted_120 into %arg2[%arg1] : tensor<?xi64>
      %66 = arith.index_castui %extracted : i1 to index
      %67 = arith.addi %arg1, %66 : index
      scf.yield %67, %inserted : index, tensor<?xi64>
    } {remora.loop = "filter"}
    %extracted_slice_45 = tensor.extract_slice %28#1[0] [%28#0] [1] : tensor<?xi64> to tensor<?xi64>
    %29 = tensor.empty(%28#0) : tensor<?x2xi32>
    %30 = linalg.generic {indexing_maps = [affine_map<(d0, d1) -> (d0, d1)>], iterator_types = ["parallel", "parallel"]} outs(%29 : tensor<?x2xi32>) {
    ^bb0(%out: i32):
      %66 = linalg.index 0 : index
      %67 = linalg.index 1 : index
      %extracted = tensor.extract %extracted_slice_45[%66] : tensor<?xi64>
      %68 = arith.index_cast %extracted : i64 to index
      %extracted_120 = tensor.extract %concat[%68, %67] : tensor<3x2xi32>
      linalg.yield %extracted_120 : i32
    } -> tensor<?x2xi32>
    %31 = arith.index_cast %28#0 : index to i64
    %c2_i64_46 = arith.constant 2 : i64
    %from_elements_47 = tensor.from_elements %31, %c2_i64_46 : tensor<2xi64>
    %cast_48 = tensor.cast %from_elements_47 : tensor<2xi64> to tensor<?xi64>
    %collapsed_49 = tensor.collapse_shape %30 [[0, 1]] : tensor<?x2xi32> into tensor<?xi32>
    %32 = arith.index_cast %28#0 : index to i64
    %33 = call @remora.pack_2(%cast_48, %collapsed_49, %32) : (tensor<?xi64>, tensor<?xi32>, i64) -> !llvm.ptr
    %34 = tensor.empty() : tensor<0xi64>
    %cast_50 = tensor.cast %34 : tensor<0xi64> to tensor<?xi64>
    %from_elements_51 = tensor.from_elements %33 : tensor<1x!llvm.ptr>
    %cast_52 = tensor.cast %from_elements_51 : tensor<1x!llvm.ptr> to tensor<?x!llvm.ptr>
    %35 = call @remora.pack_3(%cast_50, %cast_52) : (tensor<?xi64>, tensor<?x!llvm.ptr>) -> !llvm.ptr
    call @remora.emit_4(%35) : (!llvm.ptr) -> ()
    %cst_53 = arith.constant 0.000000e+00 : f64
    %c3_54 = arith.constant 3 : index
    %36 = tensor.empty() : tensor<3xf64>
    %37 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} outs(%36 : tensor<3xf64>) {
    ^bb0(%out: f64):
      linalg.yield %cst_53 : f64
    } -> tensor<3xf64>
    %cst_55 = arith.constant dense<[2, 0, 2]> : tensor<3xi64>
    %cst_56 = arith.constant dense<[5.000000e-01, 1.000000e+00, 2.000000e+00]> : tensor<3xf64>
    %c3_i64 = arith.constant 3 : i64
    %c3_57 = arith.constant 3 : index
    %c0_58 = arith.constant 0 : index
    %c1_59 = arith.constant 1 : index
    %38 = scf.for %arg0 = %c0_58 to %c3_57 step %c1_59 iter_args(%arg1 = %37) -> (tensor<3xf64>) {
      %extracted = tensor.extract %cst_55[%arg0] {remora.position} : tensor<3xi64>
      %extracted_120 = tensor.extract %cst_56[%arg0] {remora.item = 0 : i64} : tensor<3xf64>
      %66 = arith.cmpi ult, %extracted, %c3_i64 : i64
      func.call @remora.check(%66, %extracted, %c3_i64) : (i1, i64, i64) -> ()
      %67 = arith.index_cast %extracted : i64 to index
      %extracted_121 = tensor.extract %arg1[%67] : tensor<3xf64>
      %68 = arith.addf %extracted_121, %extracted_120 : f64
      %inserted = tensor.insert %68 into %arg1[%67] : tensor<3xf64>
      scf.yield %inserted : tensor<3xf64>
    } {remora.loop = "scatter"}
    %c3_i64_60 = arith.constant 3 : i64
    %from_elements_61 = tensor.from_elements %c3_i64_60 : tensor<1xi64>
    %cast_62 = tensor.cast %from_elements_61 : tensor<1xi64> to tensor<?xi64>
    %cast_63 = tensor.cast %38 : tensor<3xf64> to tensor<?xf64>
    %39 = call @remora.pack(%cast_62, %cast_63) : (tensor<?xi64>, tensor<?xf64>) -> !llvm.ptr
    call @remora.emit(%39) : (!llvm.ptr) -> ()
    %c0_i64_64 = arith.constant 0 : i64
    %c4 = arith.constant 4 : index
    %40 = tensor.empty() : tensor<2x2xi64>
    %41 = linalg.generic {indexing_maps = [affine_map<(d0, d1) -> (d0, d1)>], iterator_types = ["parallel", "parallel"]} outs(%40 : tensor<2x2xi64>) {
    ^bb0(%out: i64):
      linalg.yield %c0_i64_64 : i64
    } -> tensor<2x2xi64>
    %cst_65 = arith.constant dense<1> : tensor<2xi64>
    %cst_66 = arith.constant dense<[[1, 2], [3, 4]]> : tensor<2x2xi64>
    %c2_i64_67 = arith.constant 2 : i64
    %c2_68 = arith.constant 2 : index
    %c0_69 = arith.constant 0 : index
    %c1_70 = arith.constant 1 : index
    %42 = scf.for %arg0 = %c0_69 to %c2_68 step %c1_70 iter_args(%arg1 = %41) -> (tensor<2x2xi64>) {
      %extracted = tensor.extract %cst_65[%arg0] {remora.position} : tensor<2xi64>
      %extracted_slice_120 = tensor.extract_slice %cst_66[%arg0, 0] [1, 2] [1, 1] {remora.item = 0 : i64} : tensor<2x2xi64> to tensor<2xi64>
      %66 = arith.cmpi ult, %extracted, %c2_i64_67 : i64
      func.call @remora.check(%66, %extracted, %c2_i64_67) : (i1, i64, i64) -> ()
      %67 = arith.index_cast %extracted : i64 to index
      %extracted_slice_121 = tensor.extract_slice %arg1[%67, 0] [1, 2] [1, 1] : tensor<2x2xi64> to tensor<2xi64>
      %68 = tensor.empty() : tensor<2xi64>
      %69 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%extracted_slice_121, %extracted_slice_120 : tensor<2xi64>, tensor<2xi64>) outs(%68 : tensor<2xi64>) {
      ^bb0(%in: i64, %in_122: i64, %out: i64):
        %70 = arith.addi %in, %in_122 : i64
        linalg.yield %70 : i64
      } -> tensor<2xi64>
      %inserted_slice = tensor.insert_slice %69 into %arg1[%67, 0] [1, 2] [1, 1] : tensor<2xi64> into tensor<2x2xi64>
      scf.yield %inserted_slice : tensor<2x2xi64>
    } {remora.loop = "scatter"}
    %c2_i64_71 = arith.constant 2 : i64
    %c2_i64_72 = arith.constant 2 : i64
    %from_elements_73 = tensor.from_elements %c2_i64_71, %c2_i64_72 : tensor<2xi64>
    %cast_74 = tensor.cast %from_elements_73 : tensor<2xi64> to tensor<?xi64>
    %collapsed_75 = tensor.collapse_shape %42 [[0, 1]] : tensor<2x2xi64> into tensor<4xi64>
    %cast_76 = tensor.cast %collapsed_75 : tensor<4xi64> to tensor<?xi64>
    %43 = call @remora.pack_0(%cast_74, %cast_76) : (tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr
    call @remora.emit_1(%43) : (!llvm.ptr) -> ()
    %cst_77 = arith.constant dense<[200, 3, 70]> : tensor<3xi64>
    %44 = tensor.empty() : tensor<3xi8>
    %45 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%cst_77 : tensor<3xi64>) outs(%44 : tensor<3xi8>) {
    ^bb0(%in: i64, %out: i8):
      %66 = arith.trunci %in : i64 to i8
      linalg.yield %66 : i8
    } -> tensor<3xi8>
    %cast_78 = tensor.cast %45 : tensor<3xi8> to tensor<?xi8>
    %46 = call @remora.sort(%cast_78) : (tensor<?xi8>) -> tensor<?xi8>
    %cast_79 = tensor.cast %46 : tensor<?xi8> to tensor<3xi8>
    %cst_80 = arith.constant dense<[2.500000e+00, 0x7FF8000000000000, -1.000000e+00]> : tensor<3xf64>
    %cast_81 = tensor.cast %cst_80 : tensor<3xf64> to tensor<?xf64>
    %47 = call @remora.grade(%cast_81) : (tensor<?xf64>) -> tensor<?xi64>
    %cast_82 = tensor.cast %47 : tensor<?xi64> to tensor<3xi64>
    %48 = tensor.empty() : tensor<3xi8>
    %49 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%cast_82 : tensor<3xi64>) outs(%48 : tensor<3xi8>) {
    ^bb0(%in: i64, %out: i8):
      %66 = arith.trunci %in : i64 to i8
      linalg.yield %66 : i8
    } -> tensor<3xi8>
    %c1_83 = arith.constant 1 : index
    %c3_84 = arith.constant 3 : index
    %from_elements_85 = tensor.from_elements %c1_83, %c3_84 : tensor<2xindex>
    %reshape_86 = tensor.reshape %cast_79(%from_elements_85) : (tensor<3xi8>, tensor<2xindex>) -> tensor<1x3xi8>
    %c1_87 = arith.constant 1 : index
    %c3_88 = arith.constant 3 : index
    %from_elements_89 = tensor.from_elements %c1_87, %c3_88 : tensor<2xindex>
    %reshape_90 = tensor.reshape %49(%from_elements_89) : (tensor<3xi8>, tensor<2xindex>) -> tensor<1x3xi8>
    %concat_91 = tensor.concat dim(0) %reshape_86, %reshape_90 : (tensor<1x3xi8>, tensor<1x3xi8>) -> tensor<2x3xi8>
    %c2_i64_92 = arith.constant 2 : i64
    %c3_i64_93 = arith.constant 3 : i64
    %from_elements_94 = tensor.from_elements %c2_i64_92, %c3_i64_93 : tensor<2xi64>
    %cast_95 = tensor.cast %from_elements_94 : tensor<2xi64> to tensor<?xi64>
    %collapsed_96 = tensor.collapse_shape %concat_91 [[0, 1]] : tensor<2x3xi8> into tensor<6xi8>
    %cast_97 = tensor.cast %collapsed_96 : tensor<6xi8> to tensor<?xi8>
    %50 = call @remora.pack_5(%cast_95, %cast_97) : (tensor<?xi64>, tensor<?xi8>) -> !llvm.ptr
    call @remora.emit_6(%50) : (!llvm.ptr) -> ()
    %cst_98 = arith.constant dense<[1, 3]> : tensor<2xi64>
    %51 = tensor.empty() : tensor<2x!llvm.ptr>
    %52 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%cst_98 : tensor<2xi64>) outs(%51 : tensor<2x!llvm.ptr>) {
    ^bb0(%in: i64, %out: !llvm.ptr):
      %c0_i64_120 = arith.constant 0 : i64
      %66 = arith.cmpi sge, %in, %c0_i64_120 : i64
      func.call @remora.check_7(%66, %in) : (i1, i64) -> ()
      %67 = arith.sitofp %in : i64 to f64
      %cst_121 = arith.constant 4.6116860184273879E+18 : f64
      %68 = arith.cmpf ult, %67, %cst_121 : f64
      func.call @remora.check_8(%68) : (i1) -> ()
      %69 = arith.index_cast %in : i64 to index
      %70 = tensor.empty(%69) : tensor<?xi64>
      %71 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} outs(%70 : tensor<?xi64>) {
      ^bb0(%out_124: i64):
        %75 = linalg.index 0 : index
        %76 = arith.index_cast %75 : index to i64
        linalg.yield %76 : i64
      } -> tensor<?xi64>
      %72 = arith.index_cast %69 : index to i64
      %from_elements_122 = tensor.from_elements %72 : tensor<1xi64>
      %cast_123 = tensor.cast %from_elements_122 : tensor<1xi64> to tensor<?xi64>
      %73 = arith.index_cast %69 : index to i64
      %74 = func.call @remora.pack_9(%cast_123, %71, %73) : (tensor<?xi64>, tensor<?xi64>, i64) -> !llvm.ptr
      linalg.yield %74 : !llvm.ptr
    } -> tensor<2x!llvm.ptr>
    %53 = tensor.empty() : tensor<2x!llvm.ptr>
    %54 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%52 : tensor<2x!llvm.ptr>) outs(%53 : tensor<2x!llvm.ptr>) {
    ^bb0(%in: !llvm.ptr, %out: !llvm.ptr):
      %66:3 = func.call @remora.unpack(%in) : (!llvm.ptr) -> (tensor<?xi64>, tensor<?xi64>, i64)
      %67 = arith.index_cast %66#2 : i64 to index
      %c0_i64_120 = arith.constant 0 : i64
      %from_elements_121 = tensor.from_elements %c0_i64_120 : tensor<i64>
      %reduced = linalg.reduce { arith.addi {overflowFlags = #arith.overflow<none>} } ins(%66#1 : tensor<?xi64>) outs(%from_elements_121 : tensor<i64>) dimensions = [0] 
      %extracted = tensor.extract %reduced[] : tensor<i64>
      %68 = tensor.empty() : tensor<0xi64>
      %cast_122 = tensor.cast %68 : tensor<0xi64> to tensor<?xi64>
      %69 = tensor.empty() : tensor<0xi64>
      %cast_123 = tensor.cast %69 : tensor<0xi64> to tensor<?xi64>
      %from_elements_124 = tensor.from_elements %extracted : tensor<1xi64>
      %cast_125 = tensor.cast %from_elements_124 : tensor<1xi64> to tensor<?xi64>
      %70 = arith.index_cast %67 : index to i64
      %from_elements_126 = tensor.from_elements %70 : tensor<1xi64>
      %cast_127 = tensor.cast %from_elements_126 : tensor<1xi64> to tensor<?xi64>
      %71 = arith.index_cast %67 : index to i64
      %72 = func.call @remora.pack_10(%cast_122, %cast_123, %cast_125, %cast_127, %66#1, %71) : (tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, i64) -> !llvm.ptr
      linalg.yield %72 : !llvm.ptr
    } -> tensor<2x!llvm.ptr>
    %c2_i64_99 = arith.constant 2 : i64
    %from_elements_100 = tensor.from_elements %c2_i64_99 : tensor<1xi64>
    %cast_101 = tensor.cast %from_elements_100 : tensor<1xi64> to tensor<?xi64>
    %cast_102 = tensor.cast %54 : tensor<2x!llvm.ptr> to tensor<?x!llvm.ptr>
    %55 = call @remora.pack_3(%cast_101, %cast_102) : (tensor<?xi64>, tensor<?x!llvm.ptr>) -> !llvm.ptr
    call @remora.emit_11(%55) : (!llvm.ptr) -> ()
    %c7_i32 = arith.constant 7 : i32
    %c0_i64_103 = arith.constant 0 : i64
    %56 = call @remora.pack_12() : () -> !llvm.ptr
    %c1_i64 = arith.constant 1 : i64
    %57 = call @remora.pack_12() : () -> !llvm.ptr
    %cst_104 = arith.constant dense<[0, 1]> : tensor<2xi64>
    %from_elements_105 = tensor.from_elements %56, %57 : tensor<2x!llvm.ptr>
    %58 = tensor.empty() : tensor<2xi32>
    %59 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>, affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} ins(%cst_104, %from_elements_105 : tensor<2xi64>, tensor<2x!llvm.ptr>) outs(%58 : tensor<2xi32>) {
    ^bb0(%in: i64, %in_120: !llvm.ptr, %out: i32):
      %66 = func.call @remora.fn.dispatch(%in, %in_120, %c7_i32) : (i64, !llvm.ptr, i32) -> i32
      linalg.yield %66 : i32
    } -> tensor<2xi32>
    %c2_i64_106 = arith.constant 2 : i64
    %from_elements_107 = tensor.from_elements %c2_i64_106 : tensor<1xi64>
    %cast_108 = tensor.cast %from_elements_107 : tensor<1xi64> to tensor<?xi64>
    %cast_109 = tensor.cast %59 : tensor<2xi32> to tensor<?xi32>
    %60 = call @remora.pack_13(%cast_108, %cast_109) : (tensor<?xi64>, tensor<?xi32>) -> !llvm.ptr
    call @remora.emit_14(%60) : (!llvm.ptr) -> ()
    %cst_110 = arith.constant 5.000000e-01 : f32
    %c3_111 = arith.constant 3 : index
    %61 = tensor.empty() : tensor<3xf32>
    %62 = linalg.generic {indexing_maps = [affine_map<(d0) -> (d0)>], iterator_types = ["parallel"]} outs(%61 : tensor<3xf32>) {
    ^bb0(%out: f32):
      linalg.yield %cst_110 : f32
    } -> tensor<3xf32>
    %cst_112 = arith.constant 0.000000e+00 : f32
    %63 = tensor.empty() : tensor<3xf32>
    %c3_113 = arith.constant 3 : index
    %c0_114 = arith.constant 0 : index
    %c1_115 = arith.constant 1 : index
    %64:2 = scf.for %arg0 = %c0_114 to %c3_113 step %c1_115 iter_args(%arg1 = %cst_112, %arg2 = %63) -> (f32, tensor<3xf32>) {
      %extracted = tensor.extract %62[%arg0] {remora.item = 0 : i64} : tensor<3xf32>
      %c0_120 = arith.constant 0 : index
      %66 = arith.cmpi eq, %arg0, %c0_120 : index
      %67 = scf.if %66 -> (f32) {
        scf.yield %extracted : f32
      } else {
        %68 = arith.addf %arg1, %extracted : f32
        scf.yield %68 : f32
      }
      %inserted = tensor.insert %67 into %arg2[%arg0] : tensor<3xf32>
      scf.yield %67, %inserted : f32, tensor<3xf32>
    } {remora.loop = "scan"}
    %c3_i64_116 = arith.constant 3 : i64
    %from_elements_117 = tensor.from_elements %c3_i64_116 : tensor<1xi64>
    %cast_118 = tensor.cast %from_elements_117 : tensor<1xi64> to tensor<?xi64>
    %cast_119 = tensor.cast %64#1 : tensor<3xf32> to tensor<?xf32>
    %65 = call @remora.pack_15(%cast_118, %cast_119) : (tensor<?xi64>, tensor<?xf32>) -> !llvm.ptr
    call @remora.emit_16(%65) : (!llvm.ptr) -> ()
    return
  }
  func.func private @remora.fn.gcd(%arg0: i64, %arg1: i64) -> i64 {
    %c0_i64 = arith.constant 0 : i64
    %0 = arith.cmpi eq, %arg1, %c0_i64 : i64
    %1 = scf.if %0 -> (i64) {
      scf.yield %arg0 : i64
    } else {
      %c0_i64_0 = arith.constant 0 : i64
      %c1_i64 = arith.constant 1 : i64
      %2 = arith.cmpi ne, %arg1, %c0_i64_0 : i64
      func.call @remora.check_17(%2) : (i1) -> ()
      %3 = arith.select %2, %arg1, %c1_i64 : i64
      %c-1_i64 = arith.constant -1 : i64
      %4 = arith.cmpi eq, %arg1, %c-1_i64 : i64
      %5 = arith.select %4, %c1_i64, %3 : i64
      %6 = arith.remsi %arg0, %5 : i64
      %7 = arith.cmpi slt, %5, %c0_i64_0 : i64
      %8 = arith.cmpi sgt, %6, %c0_i64_0 : i64
      %9 = arith.cmpi slt, %6, %c0_i64_0 : i64
      %10 = arith.select %7, %8, %9 : i1
      %11 = arith.addi %6, %5 : i64
      %12 = arith.select %10, %11, %6 : i64
      %13 = func.call @remora.fn.gcd(%arg1, %12) : (i64, i64) -> i64
      scf.yield %13 : i64
    }
    return %1 : i64
  }
  func.func private @remora.fn.dispatch(%arg0: i64, %arg1: !llvm.ptr, %arg2: i32) -> i32 {
    %c1_i64 = arith.constant 1 : i64
    %0 = arith.cmpi slt, %arg0, %c1_i64 : i64
    %1 = scf.if %0 -> (i32) {
      %c1_i32 = arith.constant 1 : i32
      %2 = arith.addi %arg2, %c1_i32 : i32
      scf.yield %2 : i32
    } else {
      %2 = arith.muli %arg2, %arg2 : i32
      scf.yield %2 : i32
    }
    return %1 : i32
  }
  func.func private @remora.pack(tensor<?xi64>, tensor<?xf64>) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.emit(!llvm.ptr) attributes {remora.builtin = "emit", remora.layout = "Float"}
  func.func private @remora.pack_0(tensor<?xi64>, tensor<?xi64>) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.emit_1(!llvm.ptr) attributes {remora.builtin = "emit", remora.layout = "Int"}
  func.func private @remora.pack_2(tensor<?xi64>, tensor<?xi32>, i64) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.pack_3(tensor<?xi64>, tensor<?x!llvm.ptr>) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.emit_4(!llvm.ptr) attributes {remora.builtin = "emit", remora.layout = "(box \22(Sigma ($n) [Char $n 2])\22 Char)"}
  func.func private @remora.check(%arg0: i1, %arg1: i64, %arg2: i64) attributes {remora.builtin = "check", remora.message = "index {0} is out of range for an axis of length {1}"} {
    cf.assert %arg0, "index {0} is out of range for an axis of length {1}"
    return
  }
  func.func private @remora.sort(tensor<?xi8>) -> tensor<?xi8> attributes {remora.atom = "U8", remora.builtin = "sort"}
  func.func private @remora.grade(tensor<?xf64>) -> tensor<?xi64> attributes {remora.atom = "Float", remora.builtin = "grade"}
  func.func private @remora.pack_5(tensor<?xi64>, tensor<?xi8>) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.emit_6(!llvm.ptr) attributes {remora.builtin = "emit", remora.layout = "U8"}
  func.func private @remora.check_7(%arg0: i1, %arg1: i64) attributes {remora.builtin = "check", remora.message = "negative extent {0}"} {
    cf.assert %arg0, "negative extent {0}"
    return
  }
  func.func private @remora.check_8(%arg0: i1) attributes {remora.builtin = "check", remora.message = "an array is too large: its size overflows"} {
    cf.assert %arg0, "an array is too large: its size overflows"
    return
  }
  func.func private @remora.pack_9(tensor<?xi64>, tensor<?xi64>, i64) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.unpack(!llvm.ptr) -> (tensor<?xi64>, tensor<?xi64>, i64) attributes {remora.builtin = "unpack"}
  func.func private @remora.pack_10(tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, tensor<?xi64>, i64) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.emit_11(!llvm.ptr) attributes {remora.builtin = "emit", remora.layout = "(box \22(Sigma ($n) {(total Int) (items [Int $n])})\22 (record (\22total\22 Int) (\22items\22 Int)))"}
  func.func private @remora.pack_12() -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.pack_13(tensor<?xi64>, tensor<?xi32>) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.emit_14(!llvm.ptr) attributes {remora.builtin = "emit", remora.layout = "I32"}
  func.func private @remora.pack_15(tensor<?xi64>, tensor<?xf32>) -> !llvm.ptr attributes {remora.builtin = "pack"}
  func.func private @remora.emit_16(!llvm.ptr) attributes {remora.builtin = "emit", remora.layout = "F32"}
  func.func private @remora.check_17(%arg0: i1) attributes {remora.builtin = "check", remora.message = "division by zero"} {
    cf.assert %arg0, "division by zero"
    return
  }
}

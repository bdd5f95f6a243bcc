add_subdirectory(Codegen)
add_subdirectory(Dialect/Remora/IR)
add_subdirectory(Dialect/Remora/Transforms)
add_subdirectory(Conversion/RemoraToLinalg)

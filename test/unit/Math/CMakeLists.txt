remora_add_unit_test(MathTests RemoraCodegenMath MLIRExecutionEngineShared)
target_compile_options(MathTests PRIVATE -fPIC)
target_precompile_headers(MathTests REUSE_FROM RemoraPCHCore)
if(REMORA_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  # Like the runtime, it calls generated code.
  target_compile_options(MathTests PRIVATE -fno-sanitize=function)
endif()

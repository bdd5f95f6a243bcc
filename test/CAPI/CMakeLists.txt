add_executable(remora-capi-test api.c)
set_target_properties(remora-capi-test PROPERTIES LINKER_LANGUAGE CXX
  RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
# MLIR's C API comes only as an archive, whose target would bring in a second copy of MLIR.
target_link_libraries(remora-capi-test PRIVATE RemoraCAPI $<TARGET_FILE:MLIRCAPIIR> RemoraMLIR)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(RemoraPTXSimulator SHARED ${sources})
target_include_directories(RemoraPTXSimulator SYSTEM PRIVATE "${REMORA_CUDA_INCLUDE_DIR}")
target_compile_options(RemoraPTXSimulator PRIVATE -O2 -frounding-math -ffp-contract=off)
set_target_properties(RemoraPTXSimulator PROPERTIES
  OUTPUT_NAME cuda SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/ptx-sim")

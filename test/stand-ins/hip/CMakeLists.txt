file(STRINGS "${REMORA_HIP_INCLUDE_DIR}/hip/hip_version.h" version REGEX "define HIP_VERSION_MAJOR")
string(REGEX MATCH "[0-9]+" version "${version}")

add_library(RemoraHIPStandIn SHARED Runtime.cpp)
target_compile_definitions(RemoraHIPStandIn PRIVATE __HIP_PLATFORM_AMD__)
target_compile_options(RemoraHIPStandIn PRIVATE "-idirafter${REMORA_HIP_INCLUDE_DIR}")
target_link_libraries(RemoraHIPStandIn PRIVATE RemoraMLIR)
set_target_properties(RemoraHIPStandIn PROPERTIES
  OUTPUT_NAME amdhip64 SOVERSION ${version} LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/hip-stand-in")

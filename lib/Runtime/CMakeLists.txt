find_package(PNG REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp Files/*.cpp GPU/*.cpp)

# A built program links to this archive alone.
add_library(RemoraRuntime STATIC ${sources} $<TARGET_OBJECTS:RemoraSupport>)
target_compile_options(RemoraRuntime PRIVATE -O2 -ffunction-sections)
if(REMORA_CUDA_INCLUDE_DIR)
  set_source_files_properties(GPU/CUDA.cpp PROPERTIES
    COMPILE_DEFINITIONS REMORA_HAS_CUDA COMPILE_OPTIONS "-idirafter${REMORA_CUDA_INCLUDE_DIR}")
endif()
if(REMORA_HIP_INCLUDE_DIR)
  set_source_files_properties(GPU/HIP.cpp PROPERTIES
    COMPILE_DEFINITIONS "REMORA_HAS_HIP;__HIP_PLATFORM_AMD__" COMPILE_OPTIONS "-idirafter${REMORA_HIP_INCLUDE_DIR}")
endif()
target_link_libraries(RemoraRuntime PUBLIC RemoraHeaders PRIVATE PNG::PNG -pthread)
if(REMORA_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  # This check reads the bytes before a callee, and generated code may start a mapping.
  target_compile_options(RemoraRuntime PRIVATE -fno-sanitize=function)
endif()
if(REMORA_SANITIZE MATCHES address)
  target_compile_definitions(RemoraRuntime PRIVATE REMORA_ADDRESS_SANITIZER)
endif()
set_property(GLOBAL APPEND PROPERTY REMORA_LIBRARIES RemoraRuntime)

# The same code, for programs that link to an object from `remora build`.
add_library(RemoraRuntimeShared SHARED $<TARGET_OBJECTS:RemoraRuntime>)
target_link_libraries(RemoraRuntimeShared PRIVATE RemoraRuntime)
set_target_properties(RemoraRuntimeShared PROPERTIES OUTPUT_NAME remora-runtime)

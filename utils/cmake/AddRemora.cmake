# Functions that declare Remora's libraries, tools, generated files and tests.

add_library(RemoraHeaders INTERFACE)
target_include_directories(RemoraHeaders INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
  "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>"
  "$<INSTALL_INTERFACE:include>")
target_compile_features(RemoraHeaders INTERFACE cxx_std_20)

add_library(RemoraMLIR INTERFACE)
target_include_directories(RemoraMLIR SYSTEM INTERFACE ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})
target_link_libraries(RemoraMLIR INTERFACE RemoraHeaders MLIR LLVM)

# Every generated header; anything that uses MLIR waits for it.
add_custom_target(RemoraGenerated)

# Declares a precompiled header for other targets to name as their PCH.
function(remora_add_precompiled_header name)
  add_library(RemoraPCH${name} OBJECT "${PROJECT_SOURCE_DIR}/utils/cmake/Empty.cpp")
  target_link_libraries(RemoraPCH${name} PRIVATE RemoraMLIR)
  target_precompile_headers(RemoraPCH${name} PRIVATE ${ARGN})
endfunction()

set(REMORA_CORE_HEADERS
  <llvm/ADT/MapVector.h> <llvm/ADT/SetVector.h> <llvm/ADT/StringMap.h> <llvm/ADT/StringSet.h>
  <llvm/ADT/StringExtras.h> <llvm/ADT/TypeSwitch.h> <llvm/Support/FormatVariadic.h>
  <llvm/Support/SourceMgr.h> <mlir/IR/Builders.h> <mlir/IR/BuiltinOps.h>
  <mlir/IR/DialectImplementation.h> <mlir/IR/IRMapping.h> <mlir/IR/Matchers.h>
  <mlir/IR/PatternMatch.h> <mlir/Pass/Pass.h> <mlir/Pass/PassManager.h>
  <mlir/Dialect/Func/IR/FuncOps.h> <mlir/Interfaces/SideEffectInterfaces.h>
  <map> <set> <variant>)
remora_add_precompiled_header(Core ${REMORA_CORE_HEADERS})
remora_add_precompiled_header(Dialects ${REMORA_CORE_HEADERS}
  <mlir/Dialect/Arith/IR/Arith.h> <mlir/Dialect/LLVMIR/LLVMDialect.h>
  <mlir/Dialect/Linalg/IR/Linalg.h> <mlir/Dialect/Math/IR/Math.h> <mlir/Dialect/SCF/IR/SCF.h>
  <mlir/Dialect/Tensor/IR/Tensor.h> <mlir/Dialect/Vector/IR/VectorOps.h>
  <mlir/Transforms/RegionUtils.h>)

function(remora_use_mlir target pch)
  target_link_libraries(${target} PUBLIC RemoraMLIR)
  add_dependencies(${target} RemoraGenerated)
  if(pch)
    target_precompile_headers(${target} REUSE_FROM RemoraPCH${pch})
  endif()
endfunction()

# Adds a folder's sources to a target, a few to each translation unit: they
# instantiate the same templates of MLIR, and so compile in a third of the time.
function(remora_add_folder target folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_filename_component(prefix ${folder} NAME)
  set(position 0)
  foreach(source ${sources})
    math(EXPR group "${position} / 6")
    math(EXPR position "${position} + 1")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${prefix}${group})
  endforeach()
endfunction()

# remora_add_library(NAME [PCH Core|Dialects] [DEPENDS library...])
# Builds the current folder's sources as a static library that uses MLIR.
function(remora_add_library name)
  cmake_parse_arguments(ARG "" "PCH" "DEPENDS" ${ARGN})
  add_library(${name} STATIC)
  remora_add_folder(${name} "${CMAKE_CURRENT_SOURCE_DIR}")
  remora_use_mlir(${name} "${ARG_PCH}")
  target_link_libraries(${name} PUBLIC ${ARG_DEPENDS})
  set_property(GLOBAL APPEND PROPERTY REMORA_LIBRARIES ${name})
endfunction()

# remora_add_tool(NAME [PCH Core|Dialects] [DEPENDS library...])
function(remora_add_tool name)
  cmake_parse_arguments(ARG "" "PCH" "DEPENDS" ${ARGN})
  add_executable(${name})
  remora_add_folder(${name} "${CMAKE_CURRENT_SOURCE_DIR}")
  # Without this a tool is compiled as PIE, and could not share a precompiled header.
  target_compile_options(${name} PRIVATE -fPIC)
  remora_use_mlir(${name} "${ARG_PCH}")
  target_link_libraries(${name} PRIVATE ${ARG_DEPENDS})
  set_property(GLOBAL APPEND PROPERTY REMORA_TOOLS ${name})
endfunction()

# remora_tablegen(INPUT.td OUTPUT flag...)
function(remora_tablegen input output)
  file(GLOB_RECURSE definitions "${PROJECT_SOURCE_DIR}/include/*.td")
  list(TRANSFORM MLIR_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE includes)
  add_custom_command(OUTPUT ${output}
    COMMAND mlir-tblgen ${ARGN} ${includes} "-I${PROJECT_SOURCE_DIR}/include"
            "${CMAKE_CURRENT_SOURCE_DIR}/${input}" --write-if-changed -o ${output}
    DEPENDS ${input} ${definitions})
  file(RELATIVE_PATH id "${PROJECT_BINARY_DIR}" "${CMAKE_CURRENT_BINARY_DIR}/${output}")
  string(MAKE_C_IDENTIFIER "${id}" id)
  add_custom_target(${id} DEPENDS ${output})
  add_dependencies(RemoraGenerated ${id})
endfunction()

# remora_add_unit_test(NAME library...)
# Builds the current folder's sources as one GoogleTest program, which lit runs.
function(remora_add_unit_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/test/unit")
  target_link_libraries(${name} PRIVATE GTest::gtest_main ${ARGN})
  add_dependencies(RemoraUnitTests ${name})
endfunction()

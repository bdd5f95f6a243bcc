cmake_minimum_required(VERSION 3.25)
# Unless another is asked for, use the Clang that comes with MLIR 22. In a wheel's build, CXX
# asks for nothing: scikit-build-core sets it to the compiler that built Python.
if(NOT CMAKE_CXX_COMPILER AND (SKBUILD OR NOT DEFINED ENV{CXX}) AND EXISTS /usr/lib/llvm-22/bin/clang++)
  set(CMAKE_C_COMPILER /usr/lib/llvm-22/bin/clang CACHE FILEPATH "")
  set(CMAKE_CXX_COMPILER /usr/lib/llvm-22/bin/clang++ CACHE FILEPATH "")
endif()

project(Remora VERSION 0.1.0 LANGUAGES C CXX)

option(REMORA_BUILD_TESTS "Build the tests" ON)
option(REMORA_BUILD_PYTHON "Build the Python package; needs nanobind and NumPy" OFF)
set(REMORA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/utils/cmake")
include(RemoraToolchain)
include(AddRemora)

file(CONFIGURE OUTPUT include/remora/Version.inc
     CONTENT "#define REMORA_VERSION \"${PROJECT_VERSION}\"\n")

add_subdirectory(include/remora)
add_subdirectory(lib)
add_subdirectory(tools)
if(REMORA_BUILD_PYTHON)
  add_subdirectory(python)
endif()
include(RemoraInstall)
if(REMORA_BUILD_TESTS)
  add_subdirectory(test)
endif()

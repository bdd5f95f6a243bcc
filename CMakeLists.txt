cmake_minimum_required(VERSION 3.25)
project(Remora VERSION 0.1.0 LANGUAGES C CXX)

option(REMORA_BUILD_TESTS "Build the tests" ON)
set(REMORA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/utils/cmake")
include(RemoraToolchain)
include(AddRemora)

add_subdirectory(include/remora)
add_subdirectory(lib)
add_subdirectory(tools)
if(REMORA_BUILD_TESTS)
  add_subdirectory(test)
endif()

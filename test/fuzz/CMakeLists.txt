# With fuzzer-no-link among the sanitizers these are libFuzzer programs. Otherwise
# they only run the inputs that they are given.
add_custom_target(RemoraFuzzers)

function(remora_add_fuzzer name source pch)
  set(target remora-fuzz-${name})
  add_executable(${target} ${source})
  target_compile_options(${target} PRIVATE -fPIC)
  target_include_directories(${target} PRIVATE . "${PROJECT_SOURCE_DIR}/lib/Runtime/Files")
  remora_use_mlir(${target} "${pch}")
  target_link_libraries(${target} PRIVATE RemoraFuzzSupport RemoraRuntime ${ARGN})
  add_dependencies(RemoraFuzzers ${target})
endfunction()

if(REMORA_SANITIZE MATCHES fuzzer-no-link)
  add_library(RemoraFuzzSupport OBJECT Mutator.cpp)
  target_link_options(RemoraFuzzSupport INTERFACE -fsanitize=fuzzer)
else()
  add_library(RemoraFuzzSupport OBJECT Replay.cpp)
endif()

find_package(ZLIB REQUIRED)
remora_add_fuzzer(source source/SourceFuzzer.cpp Core RemoraFrontend RemoraAnalysis)
remora_add_fuzzer(data data/DataFuzzer.cpp "" ZLIB::ZLIB)
remora_add_fuzzer(dialect dialect/DialectFuzzer.cpp Dialects RemoraTransforms RemoraToLinalg)
# The driver's library would bring the code generators with it.
target_sources(remora-fuzz-source PRIVATE "${PROJECT_SOURCE_DIR}/lib/Driver/TestBlocks.cpp")

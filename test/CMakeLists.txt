find_package(GTest REQUIRED)
find_program(REMORA_LIT NAMES lit llvm-lit HINTS "${LLVM_TOOLS_BINARY_DIR}" REQUIRED)

add_custom_target(RemoraUnitTests)
file(GLOB suites CONFIGURE_DEPENDS unit/*/CMakeLists.txt)
foreach(suite ${suites})
  get_filename_component(folder "${suite}" DIRECTORY)
  get_filename_component(name "${folder}" NAME)
  add_subdirectory("${folder}" "unit-build/${name}")
endforeach()

add_subdirectory(stand-ins)
add_subdirectory(CAPI)
add_subdirectory(fuzz)

set(products RemoraCAPI RemoraPlugin RemoraRuntimeShared remora-capi-test)
if(REMORA_BUILD_PYTHON)
  list(APPEND products RemoraPython)
  get_directory_property(REMORA_PYTHON DIRECTORY "${PROJECT_SOURCE_DIR}/python" DEFINITION Python_EXECUTABLE)
endif()

configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
configure_file(unit/lit.site.cfg.py.in unit/lit.site.cfg.py @ONLY)

get_property(tools GLOBAL PROPERTY REMORA_TOOLS)
add_custom_target(check-remora
  COMMAND "${REMORA_LIT}" -sv "${CMAKE_CURRENT_BINARY_DIR}"
  DEPENDS ${tools} ${products} RemoraUnitTests RemoraStandIns RemoraFuzzers
  USES_TERMINAL)

# The flags for linking built programs come from this.
find_package(PNG REQUIRED)

remora_add_library(RemoraDriver PCH Core
  DEPENDS RemoraCodegenGPU RemoraFrontend RemoraTransforms RemoraToLinalg RemoraInterpreter RemoraRuntime)

set(generated "${PROJECT_BINARY_DIR}/include/remora/Driver")

# The header of a built library starts with the runtime's.
set(runtime_header "${PROJECT_SOURCE_DIR}/include/remora-c/Runtime.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${runtime_header}")
file(READ "${runtime_header}" text)
file(CONFIGURE OUTPUT "${generated}/RuntimeHeader.inc" CONTENT "R\"header(@text@)header\"\n" @ONLY)

set(flags ${PNG_LIBRARIES} -pthread)
if(REMORA_SANITIZE)
  list(APPEND flags -fsanitize=${REMORA_SANITIZE})
endif()
# With CXX="ccache g++", CMake keeps the words after the first in ARG1.
file(CONFIGURE OUTPUT "${generated}/Toolchain.inc" CONTENT [[
static constexpr const char *buildCompiler = R"("@CMAKE_CXX_COMPILER@" @CMAKE_CXX_COMPILER_ARG1@)";
static constexpr const char *runtimeLinkFlags = "@flags@";
]] @ONLY)

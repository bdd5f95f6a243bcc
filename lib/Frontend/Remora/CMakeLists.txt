remora_add_library(RemoraFrontend PCH Core DEPENDS RemoraDialect RemoraRuntime)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Library.remora)
file(READ Library.remora library)
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/include/remora/Frontend/Remora/Library.inc"
     CONTENT "R\"remora(@library@)remora\"\n" @ONLY)

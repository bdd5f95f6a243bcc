remora_add_tool(remora PCH Core DEPENDS RemoraDriver)
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/include/remora/Version.inc"
     CONTENT "#define REMORA_VERSION \"${PROJECT_VERSION}\"\n")

remora_add_library(RemoraFrontend PCH Core DEPENDS RemoraCoreFun RemoraDialect RemoraRuntime)

foreach(name Library ReferenceLibrary)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${name}.remora)
  file(READ ${name}.remora library)
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/include/remora/Frontend/Remora/${name}.inc"
       CONTENT "R\"remora(@library@)remora\"\n" @ONLY)
endforeach()

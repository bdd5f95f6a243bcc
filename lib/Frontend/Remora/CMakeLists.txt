remora_add_library(RemoraFrontend PCH Core DEPENDS RemoraCoreFun RemoraDialect RemoraRuntime)

# Each text is a translation unit that includes nothing, so that it compiles at once.
function(remora_embed_text function)
  set(output "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
  set(script "${PROJECT_SOURCE_DIR}/utils/cmake/EmbedText.cmake")
  add_custom_command(OUTPUT "${output}" DEPENDS ${ARGN} "${script}" VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DOUTPUT=${output}" -DFUNCTION=${function} "-DINPUTS=${ARGN}"
            -P "${script}")
  target_sources(RemoraFrontend PRIVATE "${output}")
  set_source_files_properties("${output}" PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endfunction()

file(GLOB library CONFIGURE_DEPENDS Library/*.remora)
remora_embed_text(getLibrarySource ${library})
remora_embed_text(getReferenceLibrarySource "${CMAKE_CURRENT_SOURCE_DIR}/ReferenceLibrary.remora")

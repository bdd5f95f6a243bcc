find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind REQUIRED CONFIG)

file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
nanobind_add_module(RemoraPython NB_SUPPRESS_WARNINGS NOMINSIZE ${sources})
target_compile_options(RemoraPython PRIVATE -O2)
target_link_libraries(RemoraPython PRIVATE RemoraDriver Python::NumPy)
if(NOT APPLE)
  target_link_options(RemoraPython PRIVATE LINKER:--exclude-libs,ALL)
endif()

# In the build tree the package is python/remora, made of links to its sources.
set(package "${CMAKE_CURRENT_BINARY_DIR}/remora")
set_target_properties(RemoraPython PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY "${package}")
file(MAKE_DIRECTORY "${package}")
file(GLOB files CONFIGURE_DEPENDS remora/*.py*  remora/py.typed)
foreach(file ${files} "${PROJECT_BINARY_DIR}/bin")
  get_filename_component(name "${file}" NAME)
  file(CREATE_LINK "${file}" "${package}/${name}" SYMBOLIC)
endforeach()

# Pygments finds the lexer there as it does in a wheel, by the entry point of pyproject.toml.
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/remora_pygments" "${package}_pygments" SYMBOLIC)
file(STRINGS "${PROJECT_SOURCE_DIR}/pyproject.toml" entry_point REGEX "RemoraLexer")
string(REPLACE "\"" "" entry_point "${entry_point}")
file(WRITE "${package}_pygments.dist-info/entry_points.txt" "[pygments.lexers]\n${entry_point}\n")
file(WRITE "${package}_pygments.dist-info/METADATA"
  "Metadata-Version: 2.1\nName: remora_pygments\nVersion: ${PROJECT_VERSION}\n")

# A wheel holds this component, and scikit-build-core adds the Python sources.
install(TARGETS RemoraPython DESTINATION remora COMPONENT Wheel EXCLUDE_FROM_ALL)
install(TARGETS remora DESTINATION remora/bin COMPONENT Wheel EXCLUDE_FROM_ALL)
install(TARGETS RemoraRuntime DESTINATION remora/lib COMPONENT Wheel EXCLUDE_FROM_ALL)

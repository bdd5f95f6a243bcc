# Shared, so that a C program links to this library alone.
add_library(RemoraCAPI SHARED Compiler.cpp Dialect.cpp)
target_link_libraries(RemoraCAPI PRIVATE RemoraDriver)
target_include_directories(RemoraCAPI INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:include>")
add_dependencies(RemoraCAPI RemoraGenerated)

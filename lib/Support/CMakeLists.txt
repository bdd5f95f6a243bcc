# Needs no LLVM, because the runtime uses it too.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(RemoraSupport STATIC ${sources})
target_compile_options(RemoraSupport PRIVATE -O2 -ffunction-sections)
target_link_libraries(RemoraSupport PUBLIC RemoraHeaders)
set_property(GLOBAL APPEND PROPERTY REMORA_LIBRARIES RemoraSupport)

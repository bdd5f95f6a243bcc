# Installs the tools, the libraries, their headers and the CMake package.

include(CMakePackageConfigHelpers)
get_property(tools GLOBAL PROPERTY REMORA_TOOLS)
get_property(libraries GLOBAL PROPERTY REMORA_LIBRARIES)

# `remora build` finds the runtime in ../lib, so the folders' names are fixed.
install(TARGETS ${tools} ${libraries} RemoraHeaders RemoraMLIR RemoraCAPI RemoraPlugin
                RemoraRuntimeShared
        EXPORT RemoraTargets
        RUNTIME DESTINATION bin LIBRARY DESTINATION lib ARCHIVE DESTINATION lib)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" "${PROJECT_BINARY_DIR}/include/"
        DESTINATION include
        FILES_MATCHING PATTERN "*.h" PATTERN "*.h.inc" PATTERN "*.def" PATTERN "*.td"
        PATTERN CMakeFiles EXCLUDE)

set(package "${PROJECT_BINARY_DIR}/package")
configure_file("${CMAKE_CURRENT_LIST_DIR}/RemoraConfig.cmake.in" "${package}/RemoraConfig.cmake" @ONLY)
write_basic_package_version_file("${package}/RemoraConfigVersion.cmake" COMPATIBILITY SameMinorVersion)
install(DIRECTORY "${package}/" DESTINATION lib/cmake/Remora)
install(EXPORT RemoraTargets DESTINATION lib/cmake/Remora)

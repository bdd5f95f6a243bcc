add_library(RemoraPlugin MODULE Plugin.cpp)
set_target_properties(RemoraPlugin PROPERTIES PREFIX "")
target_link_libraries(RemoraPlugin PRIVATE RemoraDriver)

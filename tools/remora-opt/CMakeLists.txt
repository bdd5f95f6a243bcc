get_property(libraries GLOBAL PROPERTY REMORA_LIBRARIES)
remora_add_tool(remora-opt PCH Core DEPENDS ${libraries})

remora_add_tool(remora-opt PCH Core DEPENDS RemoraDriver)

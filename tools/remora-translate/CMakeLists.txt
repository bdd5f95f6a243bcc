remora_add_tool(remora-translate PCH Core DEPENDS RemoraDriver)

remora_add_tool(remora PCH Core DEPENDS RemoraDriver)

remora_add_tool(remora-lsp-server PCH Core DEPENDS RemoraDialect RemoraRuntime)

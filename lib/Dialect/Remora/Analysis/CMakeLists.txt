remora_add_library(RemoraAnalysis PCH Core DEPENDS RemoraDialect)

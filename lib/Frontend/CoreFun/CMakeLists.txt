remora_add_library(RemoraCoreFun PCH Core DEPENDS RemoraDialect)

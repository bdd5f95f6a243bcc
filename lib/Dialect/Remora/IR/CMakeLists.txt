remora_add_library(RemoraDialect PCH Core DEPENDS RemoraIndex RemoraSyntax)

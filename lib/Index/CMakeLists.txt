remora_add_library(RemoraIndex PCH Core)

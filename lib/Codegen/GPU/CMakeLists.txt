remora_add_library(RemoraCodegenGPU PCH Dialects DEPENDS RemoraCodegenCPU)
set_source_files_properties(Toolkits.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
  COMPILE_DEFINITIONS "REMORA_LLVM_TOOLS_DIR=\"${LLVM_TOOLS_BINARY_DIR}\"")

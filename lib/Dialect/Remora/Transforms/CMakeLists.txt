remora_add_library(RemoraTransforms PCH Dialects DEPENDS RemoraAnalysis)
foreach(folder Finitize Specialize EraseTypes)
  remora_add_folder(RemoraTransforms "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
endforeach()

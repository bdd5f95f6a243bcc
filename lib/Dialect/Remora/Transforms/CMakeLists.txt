remora_add_library(RemoraTransforms PCH Dialects DEPENDS RemoraAnalysis)
file(GLOB sources CONFIGURE_DEPENDS Finitize/*.cpp Specialize/*.cpp EraseTypes/*.cpp)
target_sources(RemoraTransforms PRIVATE ${sources})

# Unlike the compiler, it spends its time in its own code. The precompiled
# headers do not allow another level of optimization.
remora_add_library(RemoraInterpreter DEPENDS RemoraDialect RemoraRuntime)
target_compile_options(RemoraInterpreter PRIVATE -O2)

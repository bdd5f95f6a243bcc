remora_tablegen(RemoraExt.td Dialect.h.inc -gen-dialect-decls -dialect=remora_ext)
remora_tablegen(RemoraExt.td Dialect.cpp.inc -gen-dialect-defs -dialect=remora_ext)
remora_tablegen(RemoraExt.td Ops.h.inc -gen-op-decls)
remora_tablegen(RemoraExt.td Ops.cpp.inc -gen-op-defs)

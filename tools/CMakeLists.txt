add_subdirectory(remora)
add_subdirectory(remora-lsp-server)
add_subdirectory(remora-opt)
add_subdirectory(remora-translate)

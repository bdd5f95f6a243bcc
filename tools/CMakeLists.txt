add_subdirectory(remora-opt)

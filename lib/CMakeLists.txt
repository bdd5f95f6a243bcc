add_subdirectory(Index)
add_subdirectory(Syntax)
add_subdirectory(Dialect/Remora/IR)

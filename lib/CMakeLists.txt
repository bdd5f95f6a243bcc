add_subdirectory(Index)

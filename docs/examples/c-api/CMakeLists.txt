cmake_minimum_required(VERSION 3.25)
project(Mean LANGUAGES C)

find_package(Remora REQUIRED CONFIG)
add_executable(mean mean.c)
target_link_libraries(mean PRIVATE RemoraCAPI)

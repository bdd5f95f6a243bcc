cmake_minimum_required(VERSION 3.25)
project(Postfix LANGUAGES CXX)

find_package(Remora REQUIRED CONFIG)
add_executable(postfix Postfix.cpp)
target_link_libraries(postfix PRIVATE RemoraDriver)

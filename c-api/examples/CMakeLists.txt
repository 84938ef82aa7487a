cmake_minimum_required(VERSION 3.16)
project(framewright_examples C CXX)

find_package(Framewright REQUIRED)

add_executable(cube cube.c)
target_link_libraries(cube Framewright::shared)

add_executable(cube_static cube.c)
target_link_libraries(cube_static Framewright::static)

find_package(SDL2 2.26 QUIET)
if(SDL2_FOUND)
    add_executable(game game.cpp)
    target_compile_features(game PRIVATE cxx_std_17)
    target_link_libraries(game Framewright::shared $<TARGET_NAME_IF_EXISTS:SDL2::SDL2main> SDL2::SDL2)
    configure_file(windmill.gltf windmill.gltf COPYONLY)
else()
    message(STATUS "`game` is left out, since it needs SDL 2.26 or later")
endif()

find_package(CLI11 QUIET)
find_package(nlohmann_json QUIET)
if(NOT CLI11_FOUND OR NOT nlohmann_json_FOUND)
    message(FATAL_ERROR "The fetkit program needs CLI11 and nlohmann-json (Debian: libcli11-dev nlohmann-json3-dev). "
                        "For the library alone, configure with -DFETKIT_BUILD_EXAMPLES=OFF.")
endif()

# The commands are one translation unit, so that the code which they share is compiled once.
file(GLOB command_sources CONFIGURE_DEPENDS fetkit/*.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(fetkit_commands OBJECT ${command_sources})
set_target_properties(fetkit_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(fetkit_commands PUBLIC fetkit::compiled nlohmann_json::nlohmann_json)
fetkit_set_level(fetkit_commands fast)

# main.cpp alone knows the parser and MPI. Each of its two forms has its own object file, which outlasts a switch. It is
# optimised a little, since the linker may take any inline function from it.
if(FETKIT_WITH_MPI)
    set(main fetkit_mpi_main)
else()
    set(main fetkit_main)
endif()
add_library(${main} OBJECT fetkit/main.cpp)
target_link_libraries(${main} PUBLIC fetkit::compiled nlohmann_json::nlohmann_json CLI11::CLI11)
fetkit_set_level(${main} fast)
target_compile_options(${main} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
if(FETKIT_WITH_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI REQUIRED COMPONENTS CXX)
    target_compile_definitions(${main} PRIVATE FETKIT_WITH_MPI)
    target_link_libraries(${main} PUBLIC MPI::MPI_CXX)
endif()

add_executable(fetkit_program)
set_target_properties(fetkit_program PROPERTIES OUTPUT_NAME fetkit)
target_link_libraries(fetkit_program PRIVATE fetkit_commands ${main})

# The program looks for its demonstration in ../share/fetkit/decks, in the build tree as when installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/fetkit)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/decks ${PROJECT_BINARY_DIR}/share/fetkit/decks SYMBOLIC)
install(TARGETS fetkit_program)
install(DIRECTORY decks DESTINATION ${CMAKE_INSTALL_BINDIR}/../share/fetkit)

add_custom_target(examples)
file(GLOB example_sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS example_sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(example_${name} EXCLUDE_FROM_ALL ${source})
    target_link_libraries(example_${name} PRIVATE fetkit::compiled)
    target_compile_definitions(example_${name} PRIVATE FETKIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    fetkit_set_level(example_${name} checked)
    add_dependencies(examples example_${name})
endforeach()

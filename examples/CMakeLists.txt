find_package(CLI11 QUIET)
find_package(nlohmann_json QUIET)
if(NOT CLI11_FOUND OR NOT nlohmann_json_FOUND)
    message(FATAL_ERROR "The fetkit program needs CLI11 and nlohmann-json (Debian: libcli11-dev nlohmann-json3-dev). "
                        "For the library alone, configure with -DFETKIT_BUILD_EXAMPLES=OFF.")
endif()

# The commands share most of their code, so they are compiled together.
file(GLOB command_sources CONFIGURE_DEPENDS fetkit/*.cpp)
add_executable(fetkit_program ${command_sources})
set_target_properties(fetkit_program PROPERTIES OUTPUT_NAME fetkit UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(fetkit_program PRIVATE fetkit_kernels CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_options(fetkit_program PRIVATE "${fetkit_fast}")

if(FETKIT_WITH_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI REQUIRED COMPONENTS CXX)
    target_link_libraries(fetkit_program PRIVATE MPI::MPI_CXX)
    set_property(SOURCE fetkit/main.cpp APPEND PROPERTY COMPILE_DEFINITIONS FETKIT_WITH_MPI)
endif()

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
    target_link_libraries(example_${name} PRIVATE fetkit_kernels)
    target_compile_definitions(example_${name} PRIVATE FETKIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_compile_options(example_${name} PRIVATE "${fetkit_checked}")
    add_dependencies(examples example_${name})
endforeach()

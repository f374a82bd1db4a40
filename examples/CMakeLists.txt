find_package(CLI11 QUIET)
find_package(nlohmann_json QUIET)
if(NOT CLI11_FOUND OR NOT nlohmann_json_FOUND)
    message(FATAL_ERROR "The fetkit program needs CLI11 and nlohmann-json (Debian: libcli11-dev nlohmann-json3-dev). "
                        "For the library alone, configure with -DFETKIT_BUILD_EXAMPLES=OFF.")
endif()

# A part of the program, compiled as one translation unit so that the code its files share is compiled once.
function(fetkit_add_part name optimisation)
    add_library(${name} OBJECT ${ARGN})
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_link_libraries(${name} PRIVATE fetkit_kernels nlohmann_json::nlohmann_json)
    target_compile_options(${name} PRIVATE "${optimisation}")
endfunction()

# The circuit solver's loops are in the commands that include deck.hpp; main.cpp alone knows the parser and MPI.
file(GLOB command_sources CONFIGURE_DEPENDS fetkit/*.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main\\.cpp$")
foreach(source IN LISTS command_sources)
    file(STRINGS ${source} solves_decks REGEX "^#include \"deck.hpp\"")
    if(solves_decks)
        list(APPEND deck_sources ${source})
    else()
        list(APPEND device_sources ${source})
    endif()
endforeach()
fetkit_add_part(deck_commands "${fetkit_fast}" ${deck_sources})
fetkit_add_part(device_commands "${fetkit_light}" ${device_sources})
fetkit_add_part(program_main -O0 fetkit/main.cpp)
target_link_libraries(program_main PRIVATE CLI11::CLI11)

# The most optimised copy of each inline function comes first.
add_executable(fetkit_program $<TARGET_OBJECTS:deck_commands> $<TARGET_OBJECTS:device_commands>
                              $<TARGET_OBJECTS:program_main>)
set_target_properties(fetkit_program PROPERTIES OUTPUT_NAME fetkit)
target_link_libraries(fetkit_program PRIVATE fetkit_kernels)

if(FETKIT_WITH_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI REQUIRED COMPONENTS CXX)
    target_compile_definitions(program_main PRIVATE FETKIT_WITH_MPI)
    target_link_libraries(program_main PRIVATE MPI::MPI_CXX)
    target_link_libraries(fetkit_program PRIVATE MPI::MPI_CXX)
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

# This project's own build of fetkit::compiled. Other projects get theirs from .cmake/compiled.cmake.

function(fetkit_add_kernels name)
    add_library(${name} STATIC EXCLUDE_FROM_ALL ${ARGN})
    set_target_properties(${name} PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
    target_link_libraries(${name} PUBLIC fetkit_settings)
    target_compile_definitions(${name} PRIVATE FETKIT_COMPILED)
    fetkit_set_level(${name} fast)
endfunction()

# Reading decks is a library of its own, so that a device's tests wait for no model's kernel.
set(deck_sources reader.cpp spice.cpp)
fetkit_add_kernels(fetkit_deck_kernels ${deck_sources})

file(GLOB kernel_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(REMOVE_ITEM kernel_sources ${deck_sources})
list(REVERSE kernel_sources) # yield.cpp, the slowest, starts first.
fetkit_add_kernels(fetkit_compiled ${kernel_sources})
target_link_libraries(fetkit_compiled PUBLIC fetkit_deck_kernels)
target_compile_definitions(fetkit_compiled INTERFACE FETKIT_COMPILED)
add_library(fetkit::compiled ALIAS fetkit_compiled)

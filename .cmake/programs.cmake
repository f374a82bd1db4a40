# What this project's own programs share: their flags. None of them reaches users of fetkit::fetkit.

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_library(fetkit_settings INTERFACE)
target_link_libraries(fetkit_settings INTERFACE fetkit::fetkit)
target_include_directories(fetkit_settings INTERFACE examples)
target_compile_options(fetkit_settings INTERFACE -pipe -Wall -Wextra -Wconversion $<$<BOOL:${FETKIT_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
    # GCC 12 takes the deliberately undefined registers in its own AVX-512 headers for uninitialised variables.
    target_compile_options(fetkit_settings INTERFACE -Wno-init-self)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12
   AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    # Otherwise a pack is copied in 16-byte pieces, and the next full-width load stalls. Narrower CPUs use what they have.
    target_compile_options(fetkit_settings INTERFACE -mmove-max=512 -mstore-max=512)
endif()
# A dependency may add -pthread, after which g++ does not take a header that was precompiled without. That only costs time.
target_compile_options(fetkit_settings INTERFACE -pthread -Wno-error=invalid-pch)
if(FETKIT_ARCH)
    target_compile_options(fetkit_settings INTERFACE -march=${FETKIT_ARCH})
endif()

# Tests and benchmarks share tests/support.
add_library(fetkit_support INTERFACE)
target_link_libraries(fetkit_support INTERFACE fetkit_settings)
target_include_directories(fetkit_support INTERFACE tests)
target_compile_definitions(fetkit_support INTERFACE FETKIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Compile time is mostly the optimiser's, so each target names its own level. A Debug build is left alone.
set(fetkit_fast_options -O2 -DNDEBUG)
set(fetkit_checked_options -O1 -UNDEBUG)
set(fetkit_quick_options -O0 -UNDEBUG)

# Gives `target` the level fast, checked or quick, and the third-party headers precompiled once for that level.
function(fetkit_set_level target level)
    set(options "$<$<NOT:$<CONFIG:Debug>>:${fetkit_${level}_options}>")
    set(headers fetkit_${level}_headers)
    if(NOT TARGET ${headers})
        file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
        add_library(${headers} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cpp)
        target_link_libraries(${headers} PRIVATE fetkit_settings)
        target_compile_options(${headers} PRIVATE "${options}")
        target_precompile_headers(${headers} PRIVATE ${PROJECT_SOURCE_DIR}/.cmake/third_party.hpp)
        set_target_properties(${headers} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    endif()
    target_compile_options(${target} PRIVATE "${options}")
    target_precompile_headers(${target} REUSE_FROM ${headers})
endfunction()

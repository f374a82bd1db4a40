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
if(FETKIT_ARCH)
    target_compile_options(fetkit_settings INTERFACE -march=${FETKIT_ARCH})
endif()

# Tests and benchmarks share tests/support.
add_library(fetkit_support INTERFACE)
target_link_libraries(fetkit_support INTERFACE fetkit_settings)
target_include_directories(fetkit_support INTERFACE tests)
target_compile_definitions(fetkit_support INTERFACE FETKIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Compile time is mostly the optimiser's, so each target names its own level. A Debug build is left alone.
set(fetkit_fast $<$<NOT:$<CONFIG:Debug>>:-O2 -DNDEBUG>)
set(fetkit_light $<$<NOT:$<CONFIG:Debug>>:-O1 -DNDEBUG>)
set(fetkit_checked $<$<NOT:$<CONFIG:Debug>>:-O1 -UNDEBUG>)

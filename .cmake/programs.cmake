# What this project's own programs share: flags, and the device kernels. None of it reaches users of fetkit::fetkit.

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
set(fetkit_checked $<$<NOT:$<CONFIG:Debug>>:-O1 -UNDEBUG>)

# The large device models are instantiated once here, and FETKIT_EXTERN_DEVICES keeps every other file from doing so
# again. This target comes first because Ninja starts files in the order of their targets, and these are the slowest.
file(GLOB kernel_sources CONFIGURE_DEPENDS examples/kernels/*.cpp)
add_library(fetkit_kernels STATIC EXCLUDE_FROM_ALL ${kernel_sources})
target_link_libraries(fetkit_kernels PUBLIC fetkit_settings)
target_compile_definitions(fetkit_kernels PUBLIC FETKIT_EXTERN_DEVICES)
target_compile_options(fetkit_kernels PRIVATE "${fetkit_fast}")
# The linker keeps the first copy of an inline function, so these, which are always optimised, go before all others.
target_link_options(fetkit_kernels INTERFACE $<TARGET_OBJECTS:fetkit_kernels>)

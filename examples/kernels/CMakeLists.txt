# The parts of the library that are slowest to compile are instantiated once here, and FETKIT_EXTERN_KERNELS keeps every
# file that links them from doing so again.
file(GLOB kernel_sources CONFIGURE_DEPENDS *.cpp)
list(REVERSE kernel_sources) # yield.cpp, the slowest, starts first.
add_library(fetkit_kernels STATIC EXCLUDE_FROM_ALL ${kernel_sources})
set_target_properties(fetkit_kernels PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(fetkit_kernels PUBLIC fetkit_settings)
target_compile_definitions(fetkit_kernels PUBLIC FETKIT_EXTERN_KERNELS)
target_compile_options(fetkit_kernels PRIVATE "${fetkit_fast}")
# The linker keeps the first copy of an inline function, so these, which are always optimised, go before all others.
target_link_options(fetkit_kernels INTERFACE $<TARGET_OBJECTS:fetkit_kernels>)

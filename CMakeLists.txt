cmake_minimum_required(VERSION 3.21)

file(STRINGS include/fetkit/numeric/config.hpp fetkit_version REGEX "^#define FETKIT_VERSION ")
string(REGEX MATCH "[0-9.]+" fetkit_version "${fetkit_version}")
project(fetkit VERSION ${fetkit_version} LANGUAGES CXX
        DESCRIPTION "MOSFET models, variability and yield in header-only C++20")

find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)

add_library(fetkit INTERFACE)
add_library(fetkit::fetkit ALIAS fetkit)
target_include_directories(fetkit INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(fetkit INTERFACE cxx_std_20)
target_link_libraries(fetkit INTERFACE Eigen3::Eigen Boost::headers Threads::Threads)

# A project that includes this one gets fetkit::fetkit, fetkit::compiled and nothing else.
if(NOT PROJECT_IS_TOP_LEVEL)
    set(fetkit_kernel_folder ${PROJECT_SOURCE_DIR}/examples/kernels)
    include(.cmake/compiled.cmake)
    return()
endif()

option(FETKIT_BUILD_EXAMPLES "Build the fetkit program and the examples" ON)
option(FETKIT_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(BUILD_TESTING "Build the tests" ON)
option(FETKIT_WITH_MPI "Build the fetkit program for mpirun" OFF)
option(FETKIT_WERROR "Make warnings errors in this project's programs" OFF)
set(FETKIT_ARCH "" CACHE STRING "CPU that this project's programs are built for, as -march names it")

include(GNUInstallDirs)
include(.cmake/package.cmake)
include(.cmake/programs.cmake)

# Ninja starts files in the order of their targets, and the program has the slowest.
if(FETKIT_BUILD_EXAMPLES)
    add_subdirectory(examples)
endif()
add_subdirectory(examples/kernels)
if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
if(FETKIT_BUILD_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()

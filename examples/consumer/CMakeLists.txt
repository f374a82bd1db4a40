# A project that uses fetkit. It takes an installed one, unless FETKIT_REPOSITORY gives a git URL or FETKIT_FOLDER a
# checkout.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(FETKIT_REPOSITORY)
    include(FetchContent)
    FetchContent_Declare(fetkit GIT_REPOSITORY ${FETKIT_REPOSITORY} GIT_TAG main)
    FetchContent_MakeAvailable(fetkit)
elseif(FETKIT_FOLDER)
    add_subdirectory(${FETKIT_FOLDER} fetkit)
else()
    find_package(fetkit REQUIRED)
endif()

# The heavy parts are compiled once, with this target's -march, and its own files then take seconds.
add_executable(consumer main.cpp cell_yield.cpp)
target_link_libraries(consumer PRIVATE fetkit::compiled)
target_compile_options(consumer PRIVATE -march=native)

# The same program from the headers alone.
add_executable(header_only EXCLUDE_FROM_ALL main.cpp cell_yield.cpp)
target_link_libraries(header_only PRIVATE fetkit::fetkit)

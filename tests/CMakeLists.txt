# One executable for each folder of tests, compiled as one translation unit: test_numeric, test_devices_bsim, ...
# Each gives ctest the test NAME and, if it has cases that read the reference data, NAME.conformance.

find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
    message(FATAL_ERROR "The tests need Catch2 2.13 or 3 (Debian: catch2). To go without, use -DBUILD_TESTING=OFF.")
endif()

# Catch2 2 need not come with a compiled main, and the host's is of no use to a cross build.
if(Catch2_VERSION VERSION_LESS 3 AND (CMAKE_CROSSCOMPILING OR NOT TARGET Catch2::Catch2WithMain))
    file(CONFIGURE OUTPUT catch_main.cpp CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
    add_library(catch_main STATIC ${CMAKE_CURRENT_BINARY_DIR}/catch_main.cpp)
    target_link_libraries(catch_main PUBLIC Catch2::Catch2)
else()
    add_library(catch_main ALIAS Catch2::Catch2WithMain)
endif()

# The statistical half of the test that every model passes, compiled once for all of them.
add_library(model_statistics STATIC EXCLUDE_FROM_ALL support/model_statistics.cpp)
target_link_libraries(model_statistics PRIVATE fetkit_support Catch2::Catch2)
fetkit_set_level(model_statistics quick)

# The lower layers are tested from their headers alone, with assertions on, and the devices link only the deck reader.
# A test of a device in a circuit belongs in circuit/ or analysis/, which link all the kernels.
set(header_only_folders numeric model io spice stats program)
# These run for seconds even without optimisation, which would take longer than that. Under an emulator it pays.
set(unoptimised_folders model io spice program devices_bsim devices_fgmos devices_level1 devices_rf)

add_custom_target(tests)

function(fetkit_add_tests name)
    add_executable(test_${name} ${ARGN})
    add_dependencies(tests test_${name})
    set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_link_libraries(test_${name} PRIVATE fetkit_support catch_main)
    if(name IN_LIST unoptimised_folders AND NOT CMAKE_CROSSCOMPILING)
        fetkit_set_level(test_${name} quick)
    else()
        fetkit_set_level(test_${name} checked)
    endif()
    if(name MATCHES "^(model|devices)")
        target_link_libraries(test_${name} PRIVATE model_statistics)
    endif()
    if(name MATCHES "^devices")
        target_link_libraries(test_${name} PRIVATE fetkit_deck_kernels)
        target_compile_definitions(test_${name} PRIVATE FETKIT_EXTERN_KERNELS)
    elseif(NOT name IN_LIST header_only_folders)
        target_link_libraries(test_${name} PRIVATE fetkit::compiled)
    endif()

    # A pattern that only excludes would leave hidden cases in on Catch2 2, hence ~[.].
    add_test(NAME ${name} COMMAND test_${name} "~[conformance]~[.]")
    set(added ${name})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
    foreach(source IN LISTS ARGN)
        file(STRINGS ${source} tagged REGEX "\\[conformance\\]")
        if(tagged)
            add_test(NAME ${name}.conformance
                     COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/support/with_data ${CMAKE_CROSSCOMPILING_EMULATOR}
                             $<TARGET_FILE:test_${name}> "[conformance]~[.]")
            set_tests_properties(${name}.conformance PROPERTIES LABELS conformance SKIP_REGULAR_EXPRESSION "^Skipped: ")
            list(APPEND added ${name}.conformance)
            break()
        endif()
    endforeach()

    if(name STREQUAL "program")
        add_dependencies(test_program fetkit_program)
        set_tests_properties(${added} PROPERTIES ENVIRONMENT FETKIT_PROGRAM=$<TARGET_FILE:fetkit_program>)
    endif()
endfunction()

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
foreach(source IN LISTS test_sources)
    string(REGEX MATCH "^devices/[^/]+/|^[^/]+/" folder ${source})
    string(REGEX REPLACE "/$" "" folder ${folder})
    string(REPLACE "/" "_" name ${folder})
    list(APPEND names ${name})
    list(APPEND sources_of_${name} ${source})
endforeach()
list(REMOVE_DUPLICATES names)
if(NOT FETKIT_BUILD_EXAMPLES)
    list(REMOVE_ITEM names program)
endif()
foreach(name IN LISTS names)
    fetkit_add_tests(${name} ${sources_of_${name}})
endforeach()

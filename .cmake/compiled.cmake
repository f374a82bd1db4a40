# fetkit::compiled for another project: a static library of the kernels in fetkit_kernel_folder. It is built inside that
# project and only if something links it, even where fetkit is installed, because the library's types and its inline
# namespace follow the instruction set.

if(TARGET fetkit::compiled)
    return()
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.21)

file(GLOB fetkit_kernel_sources "${fetkit_kernel_folder}/*.cpp")
add_library(fetkit_compiled STATIC EXCLUDE_FROM_ALL ${fetkit_kernel_sources})
target_link_libraries(fetkit_compiled PUBLIC fetkit::fetkit)
target_compile_definitions(fetkit_compiled PUBLIC FETKIT_COMPILED)
set_target_properties(fetkit_compiled PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD OFF)

# Imported, so that a library which links it can be installed and exported.
add_library(fetkit::compiled INTERFACE IMPORTED GLOBAL)
target_link_libraries(fetkit::compiled INTERFACE fetkit_compiled)

# Sets `result` to the targets in and below `folder`, apart from imported ones.
function(fetkit_list_targets result folder)
    get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
    get_directory_property(subfolders DIRECTORY "${folder}" SUBDIRECTORIES)
    foreach(subfolder IN LISTS subfolders)
        fetkit_list_targets(below "${subfolder}")
        list(APPEND targets ${below})
    endforeach()
    set(${result} ${targets} PARENT_SCOPE)
endfunction()

# Sets `result` to the targets that link fetkit::compiled: those that name it, then those that link one of them.
function(fetkit_list_users result)
    fetkit_list_targets(targets "${CMAKE_SOURCE_DIR}")
    set(users "")
    set(waiting fetkit::compiled)
    while(waiting)
        list(POP_FRONT waiting used)
        foreach(target IN LISTS targets)
            get_target_property(own ${target} LINK_LIBRARIES)
            get_target_property(passed_on ${target} INTERFACE_LINK_LIBRARIES)
            # $<CONDITION:NAME> counts as NAME.
            string(REGEX REPLACE "(\\$<[A-Z_]+|>):|>" ";" linked "${own};${passed_on}")
            if(used IN_LIST linked AND NOT target IN_LIST users)
                list(APPEND users ${target})
                list(APPEND waiting ${target})
            endif()
        endforeach()
    endwhile()
    set(${result} ${users} PARENT_SCOPE)
endfunction()

# The kernels take from their first user the flags that decide the layout of objects, and its level of optimisation.
function(fetkit_follow_users)
    fetkit_list_users(users)
    set(first "")
    foreach(user IN LISTS users)
        get_target_property(type ${user} TYPE)
        get_target_property(relocatable ${user} POSITION_INDEPENDENT_CODE)
        if(relocatable OR type MATCHES "SHARED|MODULE")
            set_target_properties(fetkit_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON)
        endif()
        if(NOT first AND NOT type STREQUAL "INTERFACE_LIBRARY")
            set(first ${user})
        endif()
    endforeach()
    if(NOT first)
        return()
    endif()
    get_target_property(folder ${first} SOURCE_DIR)
    get_directory_property(flags DIRECTORY "${folder}" DEFINITION CMAKE_CXX_FLAGS)
    get_property(old_style TARGET ${first} PROPERTY COMPILE_FLAGS)
    separate_arguments(flags NATIVE_COMMAND "${flags} ${old_style}")
    set(macros "(FETKIT_NO_|EIGEN_|_GLIBCXX_)")
    set(options "^(-O|-m|-stdlib=|-fsanitize=|-ffp-contract=|-D${macros})")
    target_compile_options(fetkit_compiled PRIVATE
                           "$<FILTER:${flags};$<TARGET_PROPERTY:${first},COMPILE_OPTIONS>,INCLUDE,${options}>")
    target_compile_definitions(fetkit_compiled PRIVATE
                               "$<FILTER:$<TARGET_PROPERTY:${first},COMPILE_DEFINITIONS>,INCLUDE,^${macros}>")
endfunction()

cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL fetkit_follow_users)
cmake_policy(POP)

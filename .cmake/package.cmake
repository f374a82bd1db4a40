# Installation of the library: headers, the CMake package, the pkg-config file and the CPack archive.
# All of it can be moved after installing.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/fetkit)

install(DIRECTORY include/fetkit DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY examples/kernels DESTINATION ${CMAKE_INSTALL_DATADIR}/fetkit FILES_MATCHING PATTERN *.cpp)
install(FILES LICENSE NOTICE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(TARGETS fetkit EXPORT fetkit-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT fetkit-targets NAMESPACE fetkit:: DESTINATION ${package_folder})

write_basic_package_version_file(fetkit-config-version.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES .cmake/fetkit-config.cmake .cmake/compiled.cmake ${PROJECT_BINARY_DIR}/fetkit-config-version.cmake
        DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_pkgconfig ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(.cmake/fetkit.pc.in fetkit.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/fetkit.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME fetkit-${PROJECT_VERSION})
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES /build/ /\\.git/)
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)

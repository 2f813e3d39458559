# One shared library holds the whole engine, so a program that uses it needs nothing else to build.
add_library(compacton SHARED $<TARGET_OBJECTS:compacton_host> $<TARGET_OBJECTS:compacton_numerics>)
add_library(compacton::compacton ALIAS compacton)
target_link_libraries(compacton PRIVATE compacton_engine)
target_compile_features(compacton PUBLIC cxx_std_20)
target_include_directories(compacton PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(compacton PROPERTIES VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} LINKER_LANGUAGE CXX)

# CMake would otherwise end the search path with an empty entry, which means the current folder.
set_target_properties(compacton compacton_program PROPERTIES
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/compacton)
install(TARGETS compacton_program)
install(TARGETS compacton EXPORT compacton)
install(EXPORT compacton NAMESPACE compacton:: FILE compacton-config.cmake DESTINATION ${package_folder})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(compacton-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/compacton-config-version.cmake DESTINATION ${package_folder})
install(DIRECTORY include/compacton TYPE INCLUDE)
install(DIRECTORY cases DESTINATION share/compacton)
install(DIRECTORY tools/python/compacton DESTINATION share/compacton/python PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
if(lapack_archives)
  install(FILES /usr/share/doc/liblapack-dev/copyright TYPE DOC RENAME LICENSE-lapack OPTIONAL)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The compacton authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-pandas, ${matio_package}, ${zip_package}")
include(CPack)

if(NOT SKBUILD)
  # The package as links into the source, where `compacton report` and the tests find it.
  set(package_folder ${PROJECT_BINARY_DIR}/python/compacton)
  file(MAKE_DIRECTORY ${package_folder})
  file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/compacton compacton/*.py* compacton/exporting
    compacton/report)
  foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/compacton/${entry} ${package_folder}/${entry} SYMBOLIC)
  endforeach()
endif()
if(NOT COMPACTON_PYTHON)
  return()
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind REQUIRED CONFIG)
nanobind_add_module(_engine NB_SUPPRESS_WARNINGS engine_module.cpp)
target_link_libraries(_engine PRIVATE compacton_engine)

if(SKBUILD)
  install(TARGETS _engine DESTINATION compacton)
  install(TARGETS compacton_program DESTINATION compacton/bin)
else()
  set_target_properties(_engine PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_folder})
endif()

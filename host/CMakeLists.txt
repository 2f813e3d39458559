execute_process(COMMAND git rev-parse --short=12 HEAD WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  OUTPUT_VARIABLE COMPACTON_COMMIT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET RESULT_VARIABLE no_git)
if(no_git)
  set(COMPACTON_COMMIT unknown)
elseif(EXISTS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
endif()
configure_file(version.cpp.in version.cpp)

# Eigen and Spectra compile slowly, so only these files see them.
set(matrix_sources domain/fourier.cpp domain/small_matrices.cpp domain/eigenvalues.cpp solve/sparse_solver.cpp)
add_library(compacton_matrices OBJECT ${matrix_sources})
target_link_libraries(compacton_matrices PRIVATE compacton_settings Spectra::Spectra Eigen3::Eigen)
target_compile_definitions(compacton_matrices PRIVATE EIGEN_MPL2_ONLY)
# GCC 12 misreads how Eigen resizes a vector.
target_compile_options(compacton_matrices PRIVATE $<$<CONFIG:Release>:-O2> $<$<CXX_COMPILER_ID:GNU>:-Wno-use-after-free>)
set_source_files_properties(domain/small_matrices.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
set_target_properties(compacton_matrices PROPERTIES UNITY_BUILD OFF)

file(GLOB_RECURSE host_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER host_sources EXCLUDE REGEX "_network[.]cpp$")
list(REMOVE_ITEM host_sources ${matrix_sources})

# These folders read cases and keep the books. They run once a case or once a run, and the optimiser
# would spend its time on JSON and TOML. Every other folder is optimised.
set(books "^(input|machine|cases|storage|results|cluster|studies)/")
set(numerical_sources ${host_sources})
list(FILTER numerical_sources EXCLUDE REGEX ${books})
list(FILTER host_sources INCLUDE REGEX ${books})
add_library(compacton_numerics OBJECT ${numerical_sources})
target_link_libraries(compacton_numerics PRIVATE compacton_settings fmt::fmt taocpp::pegtl Boost::headers)
# At -O3, GCC 12 sees overlaps in the sum of two strings that are not there.
target_compile_options(compacton_numerics PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
add_library(compacton_host STATIC ${host_sources} ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
target_compile_options(compacton_host PRIVATE $<$<CONFIG:Release>:-Og>)
target_link_libraries(compacton_host
  PUBLIC compacton_kernels fmt::fmt Threads::Threads
  PRIVATE compacton_numerics compacton_matrices tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json
          taocpp::pegtl Boost::headers PkgConfig::xxhash
          PkgConfig::zlib ${CMAKE_DL_LIBS})
if(SKBUILD)
  target_link_libraries(compacton_host PRIVATE matio::matio PkgConfig::zip)
  target_compile_definitions(compacton_host PRIVATE COMPACTON_LINKS_READERS)
else()
  # host/input/late_library.hpp loads each by the name that carries its major version.
  foreach(reader matio zip)
    list(GET ${reader}_LINK_LIBRARIES 0 file)
    file(REAL_PATH ${file} file)
    string(REGEX REPLACE "([.]so[.][0-9]+)[.0-9]*$" "\\1" file ${file})
    string(REGEX REPLACE ".*/(lib[a-z]+)[.]so[.]" "\\1" package ${file})
    set(${reader}_package ${package} PARENT_SCOPE) # Debian names it after that version.
    string(TOUPPER ${reader} name)
    target_compile_definitions(compacton_host PRIVATE COMPACTON_${name}_FILE="${file}")
    target_include_directories(compacton_host SYSTEM PRIVATE ${${reader}_INCLUDE_DIRS})
  endforeach()
endif()

# Folders that use the same libraries share a unit.
set_target_properties(compacton_host compacton_numerics PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${numerical_sources} PROPERTIES UNITY_GROUP model)
foreach(folders "input|machine|cases" algebra language problem discretisation/blocks discretisation/fourier waves "output|solve|diagnostics|stability|scheduler" "storage|results|cluster" studies)
  set(sources ${host_sources} ${numerical_sources})
  list(FILTER sources INCLUDE REGEX "^(${folders})/")
  string(MAKE_C_IDENTIFIER ${folders} unit)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
endforeach()
# Tests link their own versions of these.
set_source_files_properties(discretisation/stencils.cpp problem/equation_families.cpp ${CMAKE_CURRENT_BINARY_DIR}/version.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(with_mpi)
  target_sources(compacton_host PRIVATE cluster/mpi_network.cpp)
  target_link_libraries(compacton_host PRIVATE MPI::MPI_CXX)
else()
  target_sources(compacton_host PRIVATE cluster/absent_network.cpp)
endif()

add_library(compacton_engine INTERFACE)
target_link_libraries(compacton_engine INTERFACE compacton_host compacton_device)

execute_process(COMMAND git rev-parse --short=12 HEAD WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  OUTPUT_VARIABLE COMPACTON_COMMIT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET RESULT_VARIABLE no_git)
if(no_git)
  set(COMPACTON_COMMIT unknown)
elseif(EXISTS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
endif()
configure_file(version.cpp.in version.cpp)

file(GLOB_RECURSE host_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER host_sources EXCLUDE REGEX "_network[.]cpp$")
# Only code that loops over points or samples repays the optimiser's time. The rest spends it on JSON, TOML
# and fractions, which run once a case or once a run.
set(point_loops "/host/(diagnostics/(coarse_companion|crests|error_gauge|truncation|grade|invariants|peaks|plain_peaks|preview|peak_tracks|phase_shifts|radiation|recorder|reductions|ripple|spectrum)|solve/[^/]*|stability/(tangent|exponents|period_system)|algebra/evaluation|model/(power_law|[a-z]*_equation|model|shapes)|diagnostics/(ensemble|sample_statistics)|scheduler/(live_run|run_log)|output/(csv|field_writer))[.]cpp$")
set(point_sources ${host_sources})
list(FILTER point_sources INCLUDE REGEX ${point_loops})
list(FILTER host_sources EXCLUDE REGEX ${point_loops})
list(FILTER host_sources EXCLUDE REGEX "/(stability/(eigenvalues|sparse_solver)|model/fourier)[.]cpp$")

# Eigen and Spectra compile slowly, so only these files see them.
add_library(compacton_matrices OBJECT model/fourier.cpp stability/eigenvalues.cpp stability/sparse_solver.cpp)
target_link_libraries(compacton_matrices PRIVATE compacton_settings Spectra::Spectra Eigen3::Eigen)
target_compile_definitions(compacton_matrices PRIVATE EIGEN_MPL2_ONLY)
target_compile_options(compacton_matrices PRIVATE $<$<CONFIG:Release>:-O2>)
# GCC 12 misreads how Eigen resizes a vector.
target_compile_options(compacton_matrices PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-use-after-free>)
set_target_properties(compacton_matrices PROPERTIES UNITY_BUILD OFF)
add_library(compacton_point_loops OBJECT ${point_sources})
target_link_libraries(compacton_point_loops PRIVATE compacton_settings fmt::fmt)
add_library(compacton_host STATIC ${host_sources} ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
target_link_libraries(compacton_host
  PUBLIC compacton_kernels fmt::fmt Threads::Threads
  PRIVATE compacton_point_loops compacton_matrices tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json
          taocpp::pegtl Boost::headers PkgConfig::muparser PkgConfig::xxhash
          PkgConfig::zlib ${CMAKE_DL_LIBS})
if(SKBUILD)
  target_link_libraries(compacton_host PRIVATE PkgConfig::matio PkgConfig::zip)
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
target_compile_options(compacton_host PRIVATE $<$<CONFIG:Release>:-Og>)
# One unit holds all that reads a case, one the algebra, one the studies, and one the rest, which
# uses JSON.
set_target_properties(compacton_host PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${host_sources} PROPERTIES UNITY_GROUP running)
file(GLOB_RECURSE study_sources studies/*.cpp stability/orbit.cpp stability/multipliers.cpp)
set_source_files_properties(${study_sources} PROPERTIES UNITY_GROUP studying)
list(FILTER host_sources INCLUDE REGEX "/host/(input|machine|model|cases)/[^/]*$")
set_source_files_properties(${host_sources} PROPERTIES UNITY_GROUP reading)
file(GLOB algebra_sources algebra/*.cpp model/program_builder.cpp model/sorted_terms.cpp model/term_rows.cpp
  model/text_family.cpp model/sponge.cpp)
set_source_files_properties(${algebra_sources} PROPERTIES UNITY_GROUP algebra)
# Tests link their own versions of these.
set_source_files_properties(model/stencils.cpp model/equation_families.cpp ${CMAKE_CURRENT_BINARY_DIR}/version.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(with_mpi)
  target_sources(compacton_host PRIVATE cluster/mpi_network.cpp)
  target_link_libraries(compacton_host PRIVATE MPI::MPI_CXX)
else()
  target_sources(compacton_host PRIVATE cluster/absent_network.cpp)
endif()

add_library(compacton_engine INTERFACE)
target_link_libraries(compacton_engine INTERFACE compacton_host compacton_device)

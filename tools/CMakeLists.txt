file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_library(compacton_cli OBJECT ${cli_sources})
target_link_libraries(compacton_cli PUBLIC compacton_settings fmt::fmt PRIVATE CLI11::CLI11)
set_target_properties(compacton_cli PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0) # CLI11 is slow to parse.
target_compile_options(compacton_cli PRIVATE $<$<CONFIG:Release>:-Og>) # And slower to optimise.

add_executable(compacton_program)
target_link_libraries(compacton_program PRIVATE compacton_cli compacton_engine)
set_target_properties(compacton_program PROPERTIES
  OUTPUT_NAME compacton RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_subdirectory(python)
if(COMPACTON_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

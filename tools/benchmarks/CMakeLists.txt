# The peers are the tests' plain loop, built with every instruction of this machine.
add_executable(time_peer time_peer.cpp scalar_solver.cpp ${PROJECT_SOURCE_DIR}/tests/reference/plain_loop.cpp)
target_link_libraries(time_peer PRIVATE compacton_engine ${COMPACTON_LAPACK} ${CMAKE_DL_LIBS})
target_compile_options(time_peer PRIVATE -march=native -ffp-contract=fast)

add_executable(fma_peak fma_peak.cpp)
target_link_libraries(fma_peak PRIVATE compacton_settings)
target_compile_options(fma_peak PRIVATE -march=native -ffp-contract=fast)

add_executable(time_gpu_solvers time_gpu_solvers.cpp)
target_link_libraries(time_gpu_solvers PRIVATE compacton_engine)

add_custom_target(benchmarks DEPENDS compacton_program time_peer fma_peak time_gpu_solvers)

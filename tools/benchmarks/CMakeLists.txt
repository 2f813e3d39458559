# The peers are the tests' plain loop, built with every instruction of this machine.
set(peer_sources time_peer.cpp scalar_solver.cpp ${PROJECT_SOURCE_DIR}/tests/reference/plain_loop.cpp)
# Set on the sources: a target's own options come before the project's -ffp-contract=off, and lose.
set_source_files_properties(${peer_sources} system_peer.cpp leapfrog_peer.cpp fma_peak.cpp PROPERTIES
  COMPILE_OPTIONS "-march=native;-ffp-contract=fast")

add_executable(time_peer ${peer_sources})
target_link_libraries(time_peer PRIVATE compacton_engine ${COMPACTON_LAPACK} ${CMAKE_DL_LIBS})

add_executable(system_peer system_peer.cpp)
target_link_libraries(system_peer PRIVATE compacton_settings ${COMPACTON_LAPACK} ${CMAKE_DL_LIBS})

add_executable(leapfrog_peer leapfrog_peer.cpp)
target_link_libraries(leapfrog_peer PRIVATE compacton_settings)

# FFTW is under the GPL, so it serves this peer alone.
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3)
add_executable(spectral_peer spectral_peer.cpp)
set_source_files_properties(spectral_peer.cpp PROPERTIES
  COMPILE_OPTIONS "-march=native;-ffp-contract=fast;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")
target_link_libraries(spectral_peer PRIVATE compacton_settings PkgConfig::fftw)

add_executable(fma_peak fma_peak.cpp)
target_link_libraries(fma_peak PRIVATE compacton_settings)

add_executable(time_gpu_solvers time_gpu_solvers.cpp)
target_link_libraries(time_gpu_solvers PRIVATE compacton_engine)

add_executable(time_gpu_sweeps time_gpu_sweeps.cpp)
target_link_libraries(time_gpu_sweeps PRIVATE compacton_engine)
if(with_cuda)
  target_sources(time_gpu_sweeps PRIVATE cusparse_sweep.cu)
  target_compile_options(time_gpu_sweeps PRIVATE ${cuda_targets})
else()
  target_sources(time_gpu_sweeps PRIVATE absent_cusparse_sweep.cpp)
endif()

add_custom_target(benchmarks DEPENDS compacton_program time_peer spectral_peer fma_peak
  system_peer leapfrog_peer time_gpu_solvers time_gpu_sweeps)

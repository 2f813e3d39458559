add_library(compacton_kernels STATIC
  redone_step.cpp step_plan.cpp cpu/cpu_backend.cpp cpu/five_point_stepping.cpp cpu/linearised.cpp cpu/portable.cpp cpu/ring_storage.cpp
  cpu/shared_run.cpp lapack/folded_band.cpp lapack/pivoted_step.cpp blocks/portable_passes.cpp
  fourier/portable_passes.cpp)
set(block_sources arena.cpp grid_equations.cpp layout.cpp linearisation.cpp partitioned_solver.cpp
  pivoted_solver.cpp placed_equations.cpp stepper.cpp)
list(TRANSFORM block_sources PREPEND blocks/)
list(APPEND block_sources fourier/stepper.cpp fourier/transform.cpp)
target_sources(compacton_kernels PRIVATE ${block_sources})
# They only direct the passes, so they share a unit, which builds faster.
set_source_files_properties(${block_sources} PROPERTIES UNITY_GROUP blocks)
target_link_libraries(compacton_kernels PUBLIC compacton_settings)
if(lapack_archives)
  # Hidden, so that they stand in for nothing in a program that uses the library.
  target_sources(compacton_kernels PRIVATE lapack/wrong_argument.cpp)
  target_link_libraries(compacton_kernels PRIVATE ${lapack_archives})
  target_link_options(compacton_kernels INTERFACE
    LINKER:--exclude-libs=liblapack.a:libblas.a LINKER:--undefined=xerbla_)
else()
  target_link_libraries(compacton_kernels PRIVATE ${COMPACTON_LAPACK})
endif()
# Unoptimised, the wide paths would leave out-of-line copies of shared functions for others to call.
target_compile_options(compacton_kernels PRIVATE $<$<NOT:$<CONFIG:Release>>:-O1>)
# GCC otherwise copies structures of lanes through memory, which can halve a sweep's speed.
target_compile_options(compacton_kernels PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=2048>)
set_target_properties(compacton_kernels PROPERTIES UNITY_BUILD_MODE GROUP)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_sources(compacton_kernels PRIVATE cpu/avx2.cpp cpu/avx512.cpp blocks/avx2_passes.cpp blocks/avx512_passes.cpp
    fourier/avx2_passes.cpp fourier/avx512_passes.cpp)
  set_source_files_properties(cpu/avx2.cpp blocks/avx2_passes.cpp fourier/avx2_passes.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(cpu/avx512.cpp blocks/avx512_passes.cpp fourier/avx512_passes.cpp
    PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512dq;-mfma")
endif()
if(COMPACTON_SANITIZE)
  # Optimised sweeps take minutes to instrument.
  set_property(SOURCE cpu/portable.cpp cpu/avx2.cpp cpu/avx512.cpp
    blocks/portable_passes.cpp blocks/avx2_passes.cpp blocks/avx512_passes.cpp
    fourier/portable_passes.cpp fourier/avx2_passes.cpp fourier/avx512_passes.cpp APPEND PROPERTY COMPILE_OPTIONS -O0)
endif()

# The tests build the same files against their emulator.
set(cuda_sources
  batched_solve.cpp cuda_backend.cpp cusparse_solver.cpp device_checks.cu device_factors.cpp level_copier.cpp resident.cpp resources.cpp
  run_group.cpp solve_kernels.cu step_kernels.cu system_kernels.cu)
list(TRANSFORM cuda_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/cuda/)
set(cuda_sources ${cuda_sources} PARENT_SCOPE)

if(with_cuda)
  add_library(compacton_device STATIC ${cuda_sources})
  # The runtime is static and cuSPARSE is loaded on demand, so the program needs no CUDA library.
  target_link_libraries(compacton_device PRIVATE CUDA::cudart_static ${CMAKE_DL_LIBS})
  target_compile_options(compacton_device PRIVATE ${cuda_targets})
  # The larger blocks of a system cannot fit the registers.
  set_source_files_properties(cuda/solve_kernels.cu cuda/step_kernels.cu PROPERTIES COMPILE_OPTIONS -Xptxas=-warn-spills)
  get_filename_component(cusparse_folder ${CUDA_cusparse_LIBRARY} DIRECTORY)
  target_compile_definitions(compacton_device PRIVATE
    COMPACTON_CUSPARSE_NAME="libcusparse.so.12" COMPACTON_CUSPARSE_FOLDER="${cusparse_folder}/")
else()
  add_library(compacton_device STATIC cuda/absent.cpp)
endif()
target_link_libraries(compacton_device PUBLIC compacton_kernels)

find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS context)
include(GoogleTest)
set(CMAKE_GTEST_DISCOVER_TESTS_DISCOVERY_MODE PRE_TEST)

add_library(compacton_reference STATIC reference/plain_loop.cpp reference/general_loop.cpp)
target_link_libraries(compacton_reference PUBLIC compacton_settings PRIVATE ${COMPACTON_LAPACK})

# A test's own code need not be fast, and it compiles in half the time this way.
function(add_test_code name kind)
  add_library(${name} ${kind} ${ARGN})
  target_link_libraries(${name} PUBLIC compacton_settings GTest::gmock_main fmt::fmt compacton_reference)
  target_compile_definitions(${name} PRIVATE COMPACTON_SOURCE="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O0)
endfunction()

function(add_test_program name label)
  add_executable(${name})
  target_link_libraries(${name} PRIVATE ${ARGN})
  gtest_discover_tests(${name} TEST_PREFIX ${label}. DISCOVERY_TIMEOUT 60 PROPERTIES LABELS ${label} TIMEOUT 900)
endfunction()

file(GLOB unit_sources CONFIGURE_DEPENDS kernels/*.cpp host/*.cpp studies/*.cpp)
add_test_code(unit_code OBJECT ${unit_sources})
target_link_libraries(unit_code PUBLIC rapidcheck)
set_source_files_properties(kernels/wide_lane_test.cpp PROPERTIES
  COMPILE_OPTIONS -Wno-psabi SKIP_UNITY_BUILD_INCLUSION ON)
add_test_program(unit_tests unit unit_code compacton_engine)

add_test_code(scheduler_code OBJECT scheduler/scheduler_test.cpp scheduler/threads_test.cpp)
add_test_program(scheduler_tests scheduler scheduler_code compacton_engine)
if(COMPACTON_SANITIZE AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_test(NAME scheduler.VectorKernelsAreInstrumented COMMAND sh -c
    "! nm -A -u $<TARGET_FILE:compacton_kernels> | grep -c 'avx[0-9]*.cpp.o:.*__[at]san_init' | grep -vx 2")
  set_tests_properties(scheduler.VectorKernelsAreInstrumented PROPERTIES LABELS scheduler)
endif()

file(GLOB case_sources CONFIGURE_DEPENDS cases/*.cpp)
add_test_code(case_code OBJECT ${case_sources})
add_test_program(case_tests cases case_code compacton_engine)

add_test_code(backend_code OBJECT cuda/backend_test.cpp)
add_test_program(gpu_tests gpu backend_code compacton_engine)
if(with_cuda)
  add_test_code(device_memory_code OBJECT cuda/device_memory_test.cpp)
  target_link_libraries(device_memory_code PUBLIC CUDA::cudart_static)
  target_link_libraries(gpu_tests PRIVATE device_memory_code)
endif()

# The backend's own sources, built by the host compiler against the emulator.
set(emulated_sources)
foreach(source ${cuda_sources})
  get_filename_component(name ${source} NAME_WE)
  file(CONFIGURE OUTPUT emulated/${name}.cpp CONTENT "#include \"${source}\"\n")
  list(APPEND emulated_sources ${CMAKE_CURRENT_BINARY_DIR}/emulated/${name}.cpp)
endforeach()
file(GLOB emulator_sources CONFIGURE_DEPENDS cuda/emulator/*.cpp)
add_library(emulated_device OBJECT ${emulated_sources} ${emulator_sources})
target_include_directories(emulated_device PUBLIC cuda/emulator/include)
target_link_libraries(emulated_device PUBLIC compacton_kernels Boost::context ${CMAKE_DL_LIBS})
target_compile_options(emulated_device PRIVATE $<$<CONFIG:Debug>:-O1>)
# Thrust is the real one, with its host system in place of the device.
find_path(COMPACTON_THRUST thrust/version.h REQUIRED)
target_include_directories(emulated_device SYSTEM PRIVATE ${COMPACTON_THRUST})
target_compile_definitions(emulated_device PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/emulated/device_checks.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# An empty name makes dlopen look in the program itself, where the stand-in for cuSPARSE is.
target_compile_definitions(emulated_device PRIVATE COMPACTON_CUSPARSE_NAME="" COMPACTON_CUSPARSE_FOLDER="")
add_test_code(emulated_code OBJECT cuda/device_memory_test.cpp cuda/emulated_machine_test.cpp cuda/emulator_test.cpp cuda/routing_test.cpp)
target_link_libraries(emulated_code PRIVATE emulated_device)
add_test_program(emulated_tests cuda-emulated backend_code emulated_code emulated_device compacton_host)
set_target_properties(emulated_tests PROPERTIES ENABLE_EXPORTS ON)

# nvcc's own PTX of the kernels, and an interpreter for it.
add_library(ptx_interpreter OBJECT cuda/ptx/module.cpp cuda/ptx/interpreter.cpp)
target_link_libraries(ptx_interpreter PRIVATE emulated_device)
add_test_code(ptx_code OBJECT cuda/ptx_test.cpp)
foreach(kind step solve system)
  set(file "")
  if(with_cuda)
    add_library(${kind}_ptx OBJECT ${PROJECT_SOURCE_DIR}/kernels/cuda/${kind}_kernels.cu)
    set_target_properties(${kind}_ptx PROPERTIES CUDA_PTX_COMPILATION ON CUDA_ARCHITECTURES OFF)
    target_link_libraries(${kind}_ptx PRIVATE compacton_settings)
    target_compile_options(${kind}_ptx PRIVATE -arch=${cuda_oldest})
    set(file $<TARGET_OBJECTS:${kind}_ptx>)
  endif()
  string(TOUPPER ${kind} name)
  target_compile_definitions(ptx_code PRIVATE COMPACTON_${name}_PTX="${file}")
endforeach()
if(with_cuda)
  add_test_program(ptx_tests cuda-ptx ptx_code ptx_interpreter emulated_device compacton_host)
  set_target_properties(ptx_tests PROPERTIES ENABLE_EXPORTS ON)
  add_dependencies(ptx_tests step_ptx solve_ptx system_ptx)
endif()

# The GPU benchmark, in its small form.
file(CONFIGURE OUTPUT emulated/cusparse_sweep.cpp
  CONTENT "#include \"${PROJECT_SOURCE_DIR}/tools/benchmarks/cusparse_sweep.cu\"\n")
add_executable(emulated_benchmark ${PROJECT_SOURCE_DIR}/tools/benchmarks/time_gpu_sweeps.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/emulated/cusparse_sweep.cpp)
target_link_libraries(emulated_benchmark PRIVATE emulated_device compacton_host)
target_compile_options(emulated_benchmark PRIVATE -O0)
set_target_properties(emulated_benchmark PROPERTIES ENABLE_EXPORTS ON)
add_test(NAME cuda-emulated.benchmark COMMAND emulated_benchmark small)
set_tests_properties(cuda-emulated.benchmark PROPERTIES LABELS cuda-emulated)

add_executable(time_driver cuda/time_driver.cpp)
target_link_libraries(time_driver PRIVATE emulated_device compacton_host)
set_target_properties(time_driver PROPERTIES ENABLE_EXPORTS ON)

# The program itself, on two emulated devices.
add_executable(emulated_program cuda/two_devices.cpp)
target_link_libraries(emulated_program PRIVATE compacton_cli emulated_device compacton_host)

add_library(faults MODULE support/faults.cpp)
target_link_libraries(faults PRIVATE compacton_settings ${CMAKE_DL_LIBS})
target_compile_options(faults PRIVATE -O0)

# The program with vector kernels that abort. --instructions portable must never reach them.
add_executable(trapped_program kernels/trapped/vector_kernels.cpp)
target_link_libraries(trapped_program PRIVATE compacton_cli compacton_engine)

# The program with one stencil weight off by a millionth. The nightly comparison must notice.
set(stencils_file ${PROJECT_SOURCE_DIR}/host/discretisation/stencils.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${stencils_file})
file(READ ${stencils_file} stencils)
string(REPLACE "{-1, -10, 0, 10, 1}" "{-1, -10, 0, 10.00001, 1}" stencils "${stencils}")
file(CONFIGURE OUTPUT perturbed_stencils.cpp CONTENT "${stencils}" @ONLY)
add_executable(perturbed_program ${CMAKE_CURRENT_BINARY_DIR}/perturbed_stencils.cpp)
target_link_libraries(perturbed_program PRIVATE compacton_cli compacton_engine)

# The program with a third equation, which is one file and one entry in the table of families.
set(families_file ${PROJECT_SOURCE_DIR}/host/problem/equation_families.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${families_file})
file(READ ${families_file} families)
string(REPLACE "EquationFamily k_family();" "EquationFamily k_family();\nEquationFamily modified_kdv_family();" families "${families}")
string(REPLACE "{k_family()," "{k_family(), modified_kdv_family()," families "${families}")
file(CONFIGURE OUTPUT perturbed_families.cpp CONTENT "${families}" @ONLY)
add_executable(third_equation_program host/third_equation/modified_kdv.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/perturbed_families.cpp)
target_link_libraries(third_equation_program PRIVATE compacton_cli compacton_engine)
target_compile_options(third_equation_program PRIVATE -O0)
set_target_properties(third_equation_program PROPERTIES UNITY_BUILD OFF)

# The program with a toy discretisation, which is one file and one entry in the table of schemes. It has
# two emulated devices, which must leave such runs alone.
file(READ ${stencils_file} schemes)
string(REPLACE "namespace compacton {" "namespace compacton {\nMakeDiscretisation upwind;" schemes "${schemes}")
string(REPLACE "{\"fd2\", 0," "{\"upwind\", 0, {}, upwind},\n{\"fd2\", 0," schemes "${schemes}")
file(CONFIGURE OUTPUT perturbed_schemes.cpp CONTENT "${schemes}" @ONLY)
add_executable(upwind_program host/toy_discretisation/upwind.cpp cuda/two_devices.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/perturbed_schemes.cpp)
target_link_libraries(upwind_program PRIVATE compacton_cli emulated_device compacton_host)
target_compile_options(upwind_program PRIVATE -O1)
set_target_properties(upwind_program PROPERTIES UNITY_BUILD OFF)

include(host/planted_algebra.cmake)

# The program as a later release, with other numerics. It must open what earlier ones stored.
math(EXPR COMPACTON_NUMERICS "${COMPACTON_NUMERICS} + 1")
set(COMPACTON_COMMIT later)
configure_file(${PROJECT_SOURCE_DIR}/host/version.cpp.in perturbed_version.cpp)
add_executable(later_program ${CMAKE_CURRENT_BINARY_DIR}/perturbed_version.cpp)
target_link_libraries(later_program PRIVATE compacton_cli compacton_engine)

# Programs written against releases. They see the public headers and the shared library alone.
foreach(release 2207d92 8323ad6 04079b1)
  add_executable(program_${release} released/${release}/program.cpp)
  target_link_libraries(program_${release} PRIVATE compacton)
  target_compile_options(program_${release} PRIVATE -O0)
endforeach()

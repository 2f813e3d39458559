# Every target of the project links this.
add_library(compacton_settings INTERFACE)
target_include_directories(compacton_settings INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)

# The compiler must not fuse operations on its own, or the paths would round differently.
target_compile_options(compacton_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-Wall;-Wextra;-Wpedantic;-Wshadow>"
  "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-semantic-interposition>"
  "$<$<COMPILE_LANGUAGE:CUDA>:--fmad=false;--expt-relaxed-constexpr>")

# GCC otherwise spends a tenth of its time on a large unit collecting garbage.
if(CMAKE_UNITY_BUILD AND CMAKE_BUILD_TYPE STREQUAL Release)
  target_compile_options(compacton_settings INTERFACE
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=1000000>")
endif()

if(COMPACTON_SANITIZE)
  target_compile_options(compacton_settings INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=${COMPACTON_SANITIZE};-fno-sanitize-recover=all>")
  target_link_options(compacton_settings INTERFACE -fsanitize=${COMPACTON_SANITIZE})
endif()

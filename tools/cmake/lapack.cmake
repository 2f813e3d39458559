# Sets COMPACTON_LAPACK, and lapack_archives if the engine can hold the few routines that it calls.
if(NOT DEFINED BLA_VENDOR)
  # Debian's Netlib build by its own folder, whatever the system's choice is. It is the faster on so
  # narrow a band, and OpenBLAS waits for ever for its buffers under `ulimit -v`.
  find_library(netlib_lapack lapack PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/lapack NO_DEFAULT_PATH)
  find_library(netlib_blas blas PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/blas NO_DEFAULT_PATH)
  if(netlib_lapack AND netlib_blas)
    set(COMPACTON_LAPACK ${netlib_lapack} -Wl,--push-state,--no-as-needed ${netlib_blas} -Wl,--pop-state)
    set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
    # Then no Fortran runtime is loaded at every start, and no other LAPACK can take their place.
    set(archives ${netlib_lapack} ${netlib_blas})
    list(TRANSFORM archives REPLACE "[.]so$" .a)
    if(NOT DEFINED COMPACTON_LAPACK_ARCHIVES_LINK)
      try_compile(COMPACTON_LAPACK_ARCHIVES_LINK ${PROJECT_BINARY_DIR}
        SOURCES ${PROJECT_SOURCE_DIR}/kernels/lapack/wrong_argument.cpp COMPILE_DEFINITIONS -fPIC
        LINK_OPTIONS -shared -Wl,-z,defs,-u,dgbtrf_,-u,dgbtrs_ LINK_LIBRARIES ${archives})
    endif()
    if(COMPACTON_LAPACK_ARCHIVES_LINK)
      set(lapack_archives ${archives})
    endif()
  else()
    find_library(COMPACTON_LAPACK lapack)
  endif()
endif()
if(NOT COMPACTON_LAPACK)
  find_package(LAPACK REQUIRED)
  set(COMPACTON_LAPACK LAPACK::LAPACK)
endif()

# Sets COMPACTON_LAPACK.
if(NOT DEFINED BLA_VENDOR)
  # Debian's Netlib build by its own folder, whatever the system's choice is. It is the faster on so
  # narrow a band, and OpenBLAS waits for ever for its buffers under `ulimit -v`.
  find_library(netlib_lapack lapack PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/lapack NO_DEFAULT_PATH)
  find_library(netlib_blas blas PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/blas NO_DEFAULT_PATH)
  if(netlib_lapack AND netlib_blas)
    set(COMPACTON_LAPACK ${netlib_lapack} -Wl,--push-state,--no-as-needed ${netlib_blas} -Wl,--pop-state)
    set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
  else()
    find_library(COMPACTON_LAPACK lapack)
  endif()
endif()
if(NOT COMPACTON_LAPACK)
  find_package(LAPACK REQUIRED)
  set(COMPACTON_LAPACK LAPACK::LAPACK)
endif()

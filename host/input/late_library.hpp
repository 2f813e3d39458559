// The readers of .mat and .npz files bring HDF5, OpenSSL and thirty more libraries, which would
// double the program's start-up and add to its memory. So they are loaded on first use, except in a
// wheel, which bundles only what is linked.
#pragma once

#include <dlfcn.h>

#include <string>

#include "compacton/error.hpp"

namespace compacton {

inline void* late_symbol(const char* file, const char* name) {
  void* library = dlopen(file, RTLD_NOW);
  void* symbol = library != nullptr ? dlsym(library, name) : nullptr;
  if (symbol == nullptr)
    throw MachineError(std::string("reading this kind of file needs ") + file +
                       ", which does not load");
  return symbol;
}

}  // namespace compacton

#ifdef COMPACTON_LINKS_READERS
#define COMPACTON_LATE(library, name) name
#else
#define COMPACTON_LATE(library, name) \
  reinterpret_cast<decltype(&(name))>(late_symbol(COMPACTON_##library##_FILE, #name))
#endif

// The errors that the library throws. An unstable run is a result, never an error.
#pragma once

#include <stdexcept>

namespace compacton {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The message names the place and the cause. The command line exits with 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A disk or a device failed. The command line exits with 3.
class MachineError : public Error {
 public:
  using Error::Error;
};

}  // namespace compacton

#pragma once

namespace compacton {

/// Bytes: the least of the machine's memory, a container's limit and the process's own limit.
double usable_memory();

/// The bytes that `ulimit -v` still lets this process reserve.
double free_address_space();

}  // namespace compacton

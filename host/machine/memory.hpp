#pragma once

namespace compacton {

/// Bytes: the least of the machine's memory, a container's limit and the process's own limit.
double usable_memory();

}  // namespace compacton

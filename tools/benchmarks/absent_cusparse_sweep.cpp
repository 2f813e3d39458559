// Stands in for the peer in a build without CUDA.
#include "compacton/error.hpp"
#include "tools/benchmarks/cusparse_sweep.hpp"

void benchmarks::sweep_on_cusparse(const std::vector<compacton::kernels::RunCoefficients>& /*runs*/,
                                   std::vector<double>& /*states*/) {
  throw compacton::MachineError("this program was built without CUDA");
}

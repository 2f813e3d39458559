// What the system shows of NVIDIA's cards, without starting CUDA.
#pragma once

#include <string>

namespace compacton {

bool seems_to_have_a_gpu();

/// The same text for two processes of a node only if they see the same cards.
std::string gpus_in_sight();

}  // namespace compacton

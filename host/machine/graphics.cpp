#include "host/machine/graphics.hpp"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace compacton {

bool seems_to_have_a_gpu() {
  std::error_code absent;
  if (std::filesystem::exists("/dev/nvidiactl", absent) ||
      std::filesystem::exists("/usr/lib/wsl/lib/libcuda.so.1", absent))
    return true;
  for (const auto& card : std::filesystem::directory_iterator("/sys/bus/pci/devices", absent)) {
    std::string vendor;
    std::string kind;
    if (!(std::ifstream(card.path() / "vendor") >> vendor) || vendor != "0x10de") continue;
    if (std::ifstream(card.path() / "class") >> kind && kind.starts_with("0x03")) return true;
  }
  return false;
}

std::string gpus_in_sight() {
  const char* named = std::getenv("CUDA_VISIBLE_DEVICES");
  std::string sight = named != nullptr ? named : "all";
  // A batch system may give every rank a card 0, and keep it from the others.
  for (int card = 0; card < 16; ++card)
    sight += access(("/dev/nvidia" + std::to_string(card)).c_str(), R_OK) == 0 ? '+' : '-';
  return sight;
}

}  // namespace compacton

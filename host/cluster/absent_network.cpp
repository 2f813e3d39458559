// Stands in for the network in a build without MPI.
#include "compacton/error.hpp"
#include "host/cluster/network.hpp"

namespace compacton {

Cluster::Network::Network() {
  throw InputError(
      "this program was built without MPI. Rebuild it with MPI installed, or use --shard.");
}

Cluster::Network::~Network() = default;

// NOLINTBEGIN(readability-convert-member-functions-to-static)
void Cluster::Network::send(int /*to*/, Tag /*tag*/, std::string_view /*bytes*/) {}

std::optional<Message> Cluster::Network::poll(std::optional<Tag> /*only*/) {
  return std::nullopt;
}
// NOLINTEND(readability-convert-member-functions-to-static)

}  // namespace compacton

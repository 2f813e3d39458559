// A part of a graph as a user would type it, for messages.
#pragma once

#include "host/language/graph.hpp"

namespace compacton::language {

/// `fields` has the name of each real field.
std::string text_of(const Graph& graph, Id id, const std::vector<std::string>& fields);

}  // namespace compacton::language

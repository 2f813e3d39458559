// What an analysis of one run may use, and how it is stopped.
#pragma once

#include <atomic>
#include <exception>

#include "compacton/solve.hpp"

namespace compacton {

class Interrupted : public std::exception {};

struct Effort {
  InstructionSet instructions = InstructionSet::portable;
  SolveOptions solver = {};
  const std::atomic<bool>* stop = nullptr;

  bool is_stopped() const { return stop != nullptr && *stop; }
  void end_if_stopped() const {
    if (is_stopped()) throw Interrupted();
  }
};

}  // namespace compacton

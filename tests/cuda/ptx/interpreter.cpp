#include "tests/cuda/ptx/interpreter.hpp"

#include <cuda_runtime.h>

#include <cstring>
#include <span>

#include "tests/cuda/emulator/block.hpp"
#include "tests/cuda/emulator/memory.hpp"
#include "tests/cuda/ptx/arithmetic.hpp"

// NOLINTNEXTLINE(modernize-avoid-c-arrays)
extern __shared__ double block_shared_memory[];

namespace ptx {
namespace {

/// A generic or global address is one of the host. The other spaces count from their own start.
class Thread {
 public:
  Thread(const Module& module, std::map<std::string, Counts>& by_function)
      : module_(&module), by_function_(&by_function) {}

  void run(const Function& kernel, const emulator::Arguments& arguments) {
    Frame frame = frame_for(kernel, 0);
    for (std::size_t k = 0; k < kernel.parameters.size(); ++k) {
      if (std::ssize(arguments.at(k)) != kernel.parameters[k].bytes)
        throw emulator::Violation("the host and the device disagree on the size of an argument");
      std::ranges::copy(arguments[k], &frame.parameters[kernel.parameters[k].constant]);
    }
    execute(frame);
  }

 private:
  struct Frame {
    const Function* function;
    std::vector<Word> registers;
    std::vector<char> parameters;
    Counts* counts;

    Word operator[](const Operand& operand) const {
      return registers[operand.reg] + operand.constant;
    }
  };

  Frame frame_for(const Function& function, Word depot) const {
    Frame frame{&function, std::vector<Word>(function.registers, ~Word{0}),
                std::vector<char>(function.parameter_bytes), &(*by_function_)[function.name]};
    std::ranges::copy(std::array<Word, first_free>{0, threadIdx.x, blockDim.x, blockIdx.x, depot},
                      frame.registers.begin());
    return frame;
  }

  std::span<char> window(Space space, Frame& frame) {
    if (space == Space::shared)
      return {reinterpret_cast<char*>(block_shared_memory), emulator::most_shared_bytes};
    if (space == Space::local) return stack_;
    return space == Space::param ? frame.parameters : std::span<char>();
  }

  char* place_of(const Instruction& step, Word address, std::size_t bytes, Frame& frame) {
    const auto require = [&](bool holds, const char* fault) {
      if (!holds) throw emulator::Violation("PTX line " + std::to_string(step.line) + fault);
    };
    const char* const outside = " reaches outside its space";
    if (step.space != Space::param) require(address % bytes == 0, " is misaligned");
    if (const std::span<char> own = window(step.space, frame); !own.empty()) {
      address &= 0xffffffffU;
      require(address + bytes <= own.size(), outside);
      return &own[address];
    }
    auto* place = std::bit_cast<char*>(address);
    for (const Space space : {Space::shared, Space::local}) {
      const std::span<char> own = window(space, frame);
      if (step.space == Space::generic && address - std::bit_cast<Word>(own.data()) < own.size())
        return place;
    }
    require(emulator::holds(0, place, bytes), outside);
    ++frame.counts->global_accesses;
    frame.counts->generic_accesses += step.space == Space::generic ? 1 : 0;
    return place;
  }

  void load_or_store(const Instruction& step, Frame& frame) {
    const bool loads = step.opcode == Opcode::ld;
    const std::size_t bytes = step.type.bits / 8;
    const std::size_t count = step.operands.size() - 1;
    char* place = place_of(step, frame[step.operands[loads ? count : 0]], count * bytes, frame);
    for (std::size_t k = 0; k < count; ++k, place += bytes) {
      const Operand& operand = step.operands[loads ? k : k + 1];
      Word word = frame[operand];
      loads ? std::memcpy(&word, place, bytes) : std::memcpy(place, &word, bytes);
      if (loads) frame.registers[operand.reg] = extended(word, step.type);
    }
  }

  void call(const Instruction& step, Frame& caller) {
    const Function& callee = module_->at(step.symbol);
    const Word depot =
        caller.registers[local_depot] + (caller.function->local_bytes + 15) / 16 * 16;
    Frame frame = frame_for(callee, depot);
    for (std::size_t k = 0; k < step.operands.size(); ++k)
      std::copy_n(&caller.parameters[step.operands[k].constant], step.operands[k].bytes,
                  &frame.parameters[callee.parameters.at(k).constant]);
    execute(frame);
    if (!step.operands.empty())
      std::copy_n(&frame.parameters[callee.parameters[0].constant], step.operands[0].bytes,
                  &caller.parameters[step.operands[0].constant]);
  }

  /// `mov` also joins two halves, or splits a word into them.
  static void move(const Instruction& step, Frame& frame) {
    const std::vector<Operand>& operands = step.operands;
    if (step.variant == Variant::reads_clock) {
      frame.registers[operands[0].reg] = emulator::clock_cycles();
    } else if (operands.size() == 2) {
      frame.registers[operands[0].reg] = frame[operands[1]];
    } else if (step.variant == Variant::splits) {
      const Word word = frame[operands[2]];
      frame.registers[operands[0].reg] = word;
      frame.registers[operands[1].reg] = word >> (step.type.bits / 2);
    } else {
      const Type half{'b', step.type.bits / 2};
      frame.registers[operands[0].reg] = extended(frame[operands[1]], half) | frame[operands[2]]
                                                                                  << half.bits;
    }
  }

  Word result_of(const Instruction& step, Frame& frame) {
    const auto source = [&](std::size_t k) {
      return k < step.operands.size() ? frame[step.operands[k]] : 0;
    };
    const Word a = extended(source(1), step.source_type);
    const Word b = extended(source(2), step.source_type);
    if (step.opcode == Opcode::selp) return (source(3) & 1U) != 0 ? a : b;
    if (step.opcode == Opcode::cvt) return converted(step, a);
    if (step.opcode == Opcode::cvta) {
      const auto start = std::bit_cast<Word>(window(step.space, frame).data());
      return step.variant == Variant::from_generic ? a - start : a + start;
    }
    if (step.opcode == Opcode::atom)
      return atomicAdd(reinterpret_cast<unsigned long long*>(place_of(step, a, 8, frame)), b);
    frame.counts->double_operations +=
        step.type.kind == 'f' && step.opcode != Opcode::neg && step.opcode != Opcode::abs ? 1 : 0;
    if (step.opcode == Opcode::setp)
      return (order_of(a, b, step.type) & step.holds_for) != 0 ? 1 : 0;
    if (step.type.kind != 'f') return whole_result(step, a, b, source(3));
    return std::bit_cast<Word>(real_result(step, as_double(a), as_double(b), as_double(source(3))));
  }

  void execute(Frame& frame) {
    const std::vector<Instruction>& code = frame.function->code;
    for (std::size_t next = 0;;) {
      const Instruction& step = code.at(next++);
      ++frame.counts->instructions;
      if (((frame.registers[step.guard] & 1U) != 0) != step.runs_if_set) continue;
      switch (step.opcode) {
        case Opcode::ret:
          return;
        case Opcode::bra:
          next = step.operands[0].constant;
          break;
        case Opcode::call:
          call(step, frame);
          break;
        case Opcode::ld:
        case Opcode::st:
          load_or_store(step, frame);
          break;
        case Opcode::mov:
          move(step, frame);
          break;
        case Opcode::bar: {
          const bool votes = step.variant == Variant::votes;
          const int any =
              emulator::barrier("PTX", step.line, votes ? frame[step.operands[2]] & 1U : 0);
          if (votes) frame.registers[step.operands[0].reg] = any;
          break;
        }
        case Opcode::membar:
          emulator::fence("PTX", step.line);
          break;
        case Opcode::nanosleep:
          emulator::wait_for_other_blocks();
          break;
        case Opcode::trap:
          emulator::trap();
        default:
          frame.registers[step.operands[0].reg] = result_of(step, frame);
      }
    }
  }

  const Module* module_;
  std::map<std::string, Counts>* by_function_;
  std::vector<char> stack_ = std::vector<char>(16384, -1);
};

}  // namespace

emulator::Substitute interpreter_of(const Module& module,
                                    std::map<std::string, Counts>& by_function) {
  return [&](const std::string& kernel, const emulator::Arguments& arguments) {
    Thread(module, by_function).run(module.at(kernel), arguments);
  };
}

}  // namespace ptx

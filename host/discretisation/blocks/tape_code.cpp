// Gives each value of a tape a place, and writes the instructions that fill it.
#include <algorithm>

#include "host/discretisation/blocks/tape.hpp"

namespace compacton {

using kernels::blocks::Code;
using kernels::blocks::Instruction;

class CodeWriter {
 public:
  using Value = Tape::Value;
  using Store = Tape::Store;
  using Operand = kernels::blocks::Operand;
  using Kind = Tape::Step::Kind;

  explicit CodeWriter(const Tape& tape) : tape_(&tape), places_(tape.steps_.size()) {}

  /// What does not vary with the fields is computed once a stage, and kept where others read it.
  Code write(const std::vector<Value>& results, const std::vector<Value>& slopes,
             std::vector<Operand>& places) {
    std::vector<Value> all = results;
    all.insert(all.end(), slopes.begin(), slopes.end());
    const Tape::Margins margins = tape_->margins_for(all);
    for (const Value value : all) keep(value);
    for (Value value = 0; value < std::ssize(margins); ++value) {
      if (!margins[value] || !tape_->varies_[value]) continue;
      for (const Value operand : step(value).operands) keep(operand);
    }
    code_.each_stage = instructions_for(margins, false, {});
    write_residuals(results);
    code_.slopes = instructions_for(tape_->margins_for(slopes), true, slopes);
    for (const Value value : slopes) places.push_back(operand_of(value));
    code_.fixed = tape_->fixed_;
    return std::move(code_);
  }

 private:
  const Tape::Step& step(Value value) const { return tape_->steps_[value]; }
  Value unshifted(Value value) const {
    return step(value).kind == Kind::shifted ? step(value).operands[0] : value;
  }
  bool is_computed(Value value) const { return step(value).kind > Kind::shifted; }

  void keep(Value value) {
    value = unshifted(value);
    if (is_computed(value) && !tape_->varies_[value] && !places_[value])
      places_[value] = {Store::stage, code_.stage_columns++};
  }

  void write_residuals(const std::vector<Value>& results) {
    const Tape::Margins margins = tape_->margins_for(results);
    std::vector<int> copied;
    std::vector<Value> lasting;
    for (int k = 0; k < std::ssize(results); ++k) {
      const Value value = results[k];
      if (is_computed(value) && !places_[value] && margins[value] == std::array{0, 0}) {
        places_[value] = {Store::residual, k};
      } else {
        copied.push_back(k);
        lasting.push_back(value);
      }
    }
    code_.residuals = instructions_for(margins, true, lasting);
    for (const int k : copied) {
      const std::optional<double> number = tape_->number_of(results[k]);
      Instruction copy{.operation = kernels::Operation::stencil,
                       .target = {Store::residual, k},
                       .number = number.value_or(0)};
      if (!number) copy.terms = {{operand_of(results[k]), 1}};
      code_.residuals.push_back(copy);
    }
    for (Value value = 0; value < std::ssize(places_); ++value) {
      if (tape_->varies_[value]) places_[value].reset();
    }
  }

  Operand operand_of(Value value) {
    const Tape::Step& own = step(value);
    if (own.kind == Kind::input) return {own.store, own.index};
    if (own.kind == Kind::constant && !places_[value]) {
      code_.constants.push_back(own.numbers[0]);
      places_[value] = {Store::uniform, static_cast<int>(code_.constants.size())};
    }
    if (own.kind != Kind::shifted) return *places_[value];
    Operand operand = operand_of(own.operands[0]);
    operand.shift = own.index;
    return operand;
  }

  /// Scratch is used again once its last reader has run, unless its value is `lasting`.
  std::vector<Instruction> instructions_for(const Tape::Margins& margins, bool varying,
                                            const std::vector<Value>& lasting) {
    const auto is_wanted = [&](Value value) {
      return margins[value] && is_computed(value) && tape_->varies_[value] == varying;
    };
    std::vector<Value> last_reader(margins.size());
    for (Value value = 0; value < std::ssize(margins); ++value) {
      if (!is_wanted(value)) continue;
      for (const Value operand : step(value).operands) last_reader[unshifted(operand)] = value;
    }
    for (const Value value : lasting) last_reader[unshifted(value)] = -1;
    std::vector<Instruction> list;
    std::vector<int> vacant;
    int used = 0;
    for (Value value = 0; value < std::ssize(margins); ++value) {
      if (!is_wanted(value)) continue;
      if (!places_[value]) {
        if (vacant.empty()) vacant.push_back(used++);
        places_[value] = {Store::scratch, vacant.back()};
        vacant.pop_back();
      }
      list.push_back(instruction_of(value, *margins[value]));
      for (const Value operand : step(value).operands) {
        const Value source = unshifted(operand);
        if (last_reader[source] != value || !is_wanted(source) ||
            places_[source]->store != Store::scratch)
          continue;
        vacant.push_back(places_[source]->index);
        last_reader[source] = -1;  // It may be two of the operands.
      }
    }
    code_.scratch_columns = std::max(code_.scratch_columns, used);
    return list;
  }

  Instruction instruction_of(Value value, std::array<int, 2> margin) {
    const Tape::Step& own = step(value);
    Instruction result{.operation = kernels::Operation::stencil,
                       .target = *places_[value],
                       .a = operand_of(own.operands[0]),
                       .before = margin[0],
                       .after = margin[1]};
    if (own.kind == Kind::pointwise) {
      result.operation = own.operation;
      result.b = operand_of(own.operands[1]);
      result.c = operand_of(own.operands[2]);
    } else if (own.kind == Kind::sum) {
      for (std::size_t k = 0; k < own.operands.size(); ++k)
        result.terms.push_back({operand_of(own.operands[k]), own.numbers[k]});
      result.number = own.numbers.back();
    } else {
      for (int k = 0; k + 1 < std::ssize(own.numbers); ++k) {
        Operand other = result.a;
        other.shift += k - kernels::blocks::most_reach;
        if (own.numbers[k] != 0) result.differences.push_back({other, own.numbers[k]});
      }
      if (own.numbers.back() != 0) result.terms.push_back({result.a, own.numbers.back()});
      if (own.operands.size() > 1) result.terms.push_back({operand_of(own.operands[1]), 1});
    }
    return result;
  }

  const Tape* tape_;
  std::vector<std::optional<Operand>> places_;
  Code code_;
};

Code Tape::code_for(const std::vector<Value>& results, const std::vector<Value>& slopes,
                    std::vector<kernels::blocks::Operand>& places) const {
  return CodeWriter(*this).write(results, slopes, places);
}

}  // namespace compacton

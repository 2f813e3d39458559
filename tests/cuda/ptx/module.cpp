#include "tests/cuda/ptx/module.hpp"

#include <cctype>
#include <stdexcept>

namespace ptx {
namespace {

// clang-format off
const std::map<std::string, Opcode> opcodes{
    {"abs", Opcode::abs}, {"add", Opcode::add}, {"and", Opcode::bit_and}, {"atom", Opcode::atom},
    {"bar", Opcode::bar}, {"bra", Opcode::bra}, {"call", Opcode::call},
    {"copysign", Opcode::copysign}, {"cvt", Opcode::cvt}, {"cvta", Opcode::cvta},
    {"div", Opcode::div}, {"fma", Opcode::fma}, {"ld", Opcode::ld}, {"mad", Opcode::mad},
    {"max", Opcode::max}, {"membar", Opcode::membar}, {"min", Opcode::min}, {"mov", Opcode::mov},
    {"mul", Opcode::mul}, {"nanosleep", Opcode::nanosleep}, {"neg", Opcode::neg},
    {"not", Opcode::bit_not}, {"or", Opcode::bit_or}, {"rcp", Opcode::rcp}, {"rem", Opcode::rem},
    {"ret", Opcode::ret}, {"selp", Opcode::selp}, {"setp", Opcode::setp}, {"shl", Opcode::shl},
    {"shr", Opcode::shr}, {"sqrt", Opcode::sqrt}, {"st", Opcode::st}, {"sub", Opcode::sub},
    {"trap", Opcode::trap}, {"xor", Opcode::bit_xor}};
const std::map<std::string, Space> spaces{
    {"global", Space::global}, {"shared", Space::shared}, {"local", Space::local},
    {"param", Space::param}};
const std::map<std::string, Variant> variants{
    {"hi", Variant::high}, {"wide", Variant::wide}, {"rz", Variant::toward_zero},
    {"rzi", Variant::toward_zero}, {"to", Variant::from_generic}, {"red", Variant::votes}};
const std::map<std::string, unsigned> comparisons{
    {"lt", less}, {"eq", equal}, {"gt", greater}, {"le", less | equal}, {"ge", greater | equal},
    {"ne", less | greater}, {"nan", unordered}, {"num", less | equal | greater},
    {"ltu", less | unordered}, {"equ", equal | unordered}, {"gtu", greater | unordered},
    {"leu", less | equal | unordered}, {"geu", greater | equal | unordered},
    {"neu", less | greater | unordered}};
// clang-format on

/// These say what the interpreter does anyway.
const std::string usual_modifiers = " rn lo uni sync gl v2 v4 nc volatile ";

class Parser {
 public:
  explicit Parser(const std::string& text) : text_(&text) { advance(); }

  Module module() {
    Module functions;
    while (!token_.empty()) {
      const std::string word = take();
      if (word != ".entry" && word != ".func") continue;
      Function read = function();
      if (!read.code.empty()) functions[read.name] = std::move(read);
    }
    return functions;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::runtime_error("PTX line " + std::to_string(line_) + ": " + cause);
  }

  void advance() {
    const std::string& text = *text_;
    while (std::isspace(text[at_]) != 0 || text.compare(at_, 2, "//") == 0) {
      if (text[at_] == '/') at_ = text.find('\n', at_);
      line_ += text[at_++] == '\n' ? 1 : 0;
    }
    const std::size_t start = at_;
    while (std::isalnum(text[at_]) != 0 ||
           std::string_view("_.%$-").find(text[at_]) != std::string_view::npos)
      ++at_;
    if (at_ == start && at_ < text.size()) ++at_;
    token_ = text.substr(start, at_ - start);
  }

  std::string take() {
    if (token_.empty()) fail("the text ends too soon");
    std::string word = token_;
    advance();
    return word;
  }

  bool skips(const char* word) { return token_ == word && !take().empty(); }

  static bool is_type(const std::string& word) {
    return word == "pred" || (word.size() > 1 && word.find_first_of("busf") == 0 &&
                              word.find_first_not_of("0123456789", 1) == std::string::npos);
  }

  Type type_of(const std::string& word) const {
    if (!is_type(word) || word == "f32") fail("unknown type " + word);
    return word == "pred" ? Type{'b', 1} : Type{word[0], std::stoi(word.substr(1))};
  }

  /// Reads what follows .param or .local. Returns the name and the bytes.
  std::pair<std::string, int> variable() {
    if (skips(".align")) take();
    int bytes = type_of(take().substr(1)).bits / 8;
    while (token_[0] == '.' || std::isdigit(token_[0]) != 0) take();  // A pointer's attributes.
    std::string name = take();
    if (skips("[")) {
      bytes *= std::stoi(take());
      take();
    }
    return {name, bytes};
  }

  Operand declare_parameter(Function& own) {
    const auto [name, bytes] = variable();
    const Operand place{zero, static_cast<std::uint64_t>(own.parameter_bytes), bytes};
    own.parameter_bytes += (bytes + 15) / 16 * 16;
    return scopes_.back()[name] = place;
  }

  Function function() {
    Function own;
    scopes_ = {{{"%tid.x", {thread_index}},
                {"%ntid.x", {block_size}},
                {"%ctaid.x", {block_index}},
                {"block_shared_memory", {}}}};
    while (token_ != "{") {
      const std::string word = take();
      if (word == ";") return own;
      if (word == ".param") own.parameters.push_back(declare_parameter(own));
      if (word[0] == '_') own.name = word;
    }
    std::map<std::string, std::size_t> labels;
    do {
      const std::string word = take();
      if (word == "{") {
        scopes_.emplace_back();
      } else if (word == "}") {
        scopes_.pop_back();
      } else if (skips(":")) {
        labels[word] = own.code.size();
      } else if (word[0] == '.') {
        directive(word, own);
      } else {
        own.code.push_back(instruction(word, own));
      }
    } while (scopes_.size() > 1);
    for (Instruction& step : own.code) {
      if (step.opcode == Opcode::bra) step.operands = {{zero, labels.at(step.symbol)}};
    }
    return own;
  }

  void directive(const std::string& word, Function& own) {
    if (word == ".param") {
      declare_parameter(own);
    } else if (word == ".local") {
      const auto [name, bytes] = variable();
      scopes_.back()[name] = {local_depot};
      own.local_bytes = bytes;
    } else if (word == ".reg") {
      take();
      const std::string name = take();
      if (token_ == ";") scopes_.back()[name] = {own.registers++};
    } else if (word != ".pragma") {
      fail("unknown directive " + word);
    }
    while (take() != ";") continue;
  }

  Operand operand_of(const std::string& word, Function& own) {
    if (word.starts_with("0d")) return {zero, std::stoull(word.substr(2), nullptr, 16)};
    if (word[0] == '-' || std::isdigit(word[0]) != 0) return {zero, std::stoull(word, nullptr, 0)};
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
      if (const auto found = scope->find(word); found != scope->end()) return found->second;
    }
    if (word != "_" && (word[0] != '%' || std::isdigit(word.back()) == 0)) fail("unknown " + word);
    return scopes_.front()[word] = {own.registers++};
  }

  void read_modifiers(const std::string& word, Instruction& step) const {
    bool has_type = false;
    for (std::size_t dot = word.find('.'); dot != std::string::npos;) {
      const std::size_t next = word.find('.', dot + 1);
      const std::string part = word.substr(dot + 1, next - dot - 1);
      dot = next;
      if (is_type(part)) {
        step.source_type = type_of(part);
        if (!has_type) step.type = step.source_type;
        has_type = true;
      } else if (spaces.contains(part)) {
        step.space = spaces.at(part);
      } else if (variants.contains(part)) {
        step.variant = variants.at(part);
      } else if (step.opcode == Opcode::setp && comparisons.contains(part)) {
        step.holds_for = comparisons.at(part);
      } else if (usual_modifiers.find(" " + part + " ") == std::string::npos &&
                 part != (step.opcode == Opcode::atom  ? "add"
                          : step.opcode == Opcode::bar ? "or"
                                                       : "")) {
        fail("unknown modifier in " + word);
      }
    }
    // Without a rounding mode, ptxas would be free to fuse the operation with another.
    const bool may_fuse =
        step.opcode == Opcode::add || step.opcode == Opcode::sub || step.opcode == Opcode::mul;
    if (may_fuse && step.type.kind == 'f' && word.find(".r") == std::string::npos)
      fail(word + " leaves its rounding open");
  }

  Instruction instruction(std::string word, Function& own) {
    Instruction step{};
    step.line = line_;
    if (word == "@") {
      step.runs_if_set = !skips("!");
      step.guard = operand_of(take(), own).reg;
      word = take();
    }
    const auto opcode = opcodes.find(word.substr(0, word.find('.')));
    if (opcode == opcodes.end()) fail("unknown instruction " + word);
    step.opcode = opcode->second;
    read_modifiers(word, step);
    if (step.opcode == Opcode::mov && token_ == "{") step.variant = Variant::splits;
    for (word = take(); word != ";"; word = take()) {
      if (word.find_first_of(",(){}[]") == 0) continue;
      if (word == "+") {
        step.operands.back().constant += operand_of(take(), own).constant;
      } else if (word == "%clock64") {
        step.variant = Variant::reads_clock;
      } else if (word[0] == '$' || (step.opcode == Opcode::call && word[0] == '_')) {
        step.symbol = word;
      } else {
        step.operands.push_back(operand_of(word, own));
      }
    }
    return step;
  }

  const std::string* text_;
  std::size_t at_ = 0;
  int line_ = 1;
  std::string token_;
  std::vector<std::map<std::string, Operand>> scopes_;
};

}  // namespace

Module parse(const std::string& text) {
  return Parser(text).module();
}

}  // namespace ptx

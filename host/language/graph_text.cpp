#include "host/language/graph_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace compacton::language {
namespace {

class GraphPrinter {
 public:
  GraphPrinter(const Graph& graph, const std::vector<std::string>& fields)
      : graph_(&graph), fields_(&fields) {}

  /// In brackets if it binds less than `binding`.
  std::string of(Id id, int binding) {
    if (--parts_left_ < 0) return parts_left_ == -1 ? "..." : "";
    const Node& node = (*graph_)[id];
    const auto infix = [&](std::string_view sign, int own, int right) {
      const std::string left = of(node.operands[0], own + (sign == "^" ? 1 : 0));
      const std::string text =
          parts_left_ < 0 ? left : fmt::format("{}{}{}", left, sign, of(node.operands[1], right));
      return own < binding ? "(" + text + ")" : text;
    };
    switch (node.kind) {
      case Node::Kind::symbol:
        return of_symbol(static_cast<Symbol>(node.index));
      case Node::Kind::negate:
        return binding > 2 ? "(-" + of(node.operands[0], 2) + ")" : "-" + of(node.operands[0], 2);
      case Node::Kind::add:
        return infix(" + ", 1, 1);
      case Node::Kind::subtract:
        return infix(" - ", 1, 2);
      case Node::Kind::multiply:
        return infix("*", 2, 2);
      case Node::Kind::divide:
        return infix("/", 2, 3);
      case Node::Kind::derivative:
        return of_derivative(id);
      case Node::Kind::call:
        if (node.function->name == "^") return infix("^", 3, 4);
        return node.function->is_condition && !node.function->is_listed
                   ? infix(" " + node.function->name + " ", 0, 1)
                   : of_call(node);
      default:
        return fmt::format("{:.6g}", node.number);
    }
  }

 private:
  std::string of_symbol(Symbol symbol) const {
    if (!is_jet(symbol)) return symbol == Symbol::x ? "x" : "t";
    const Jet jet = jet_of(symbol);
    const std::string& name = fields_->at(jet.field);
    const std::string letters = std::string(jet.by_x, 'x') + std::string(jet.by_t, 't');
    return (name.ends_with("_t") ? name.substr(0, name.size() - 1) + letters + "t"
            : letters.empty()    ? name
                                 : name + "_" + letters) +
           (jet.shift != 0 ? fmt::format("[n{:+}]", jet.shift) : "");
  }

  std::string of_derivative(Id id) {
    std::string letters;
    for (; (*graph_)[id].kind == Node::Kind::derivative; letters += 'x')
      id = (*graph_)[id].operands[0];
    return "(" + of(id, 0) + ")_" + letters;
  }

  std::string of_call(const Node& node) {
    std::vector<std::string> arguments;
    arguments.reserve(node.operands.size());
    for (const Id operand : node.operands) arguments.push_back(of(operand, 0));
    const std::string& name = node.function->name;
    return fmt::format("{}({})",
                       name == "root"   ? "sqrt"
                       : name == "side" ? "sign"
                                        : name,
                       fmt::join(arguments, ", "));
  }

  const Graph* graph_;
  const std::vector<std::string>* fields_;
  int parts_left_ = 60;
};

}  // namespace

std::string text_of(const Graph& graph, Id id, const std::vector<std::string>& fields) {
  return GraphPrinter(graph, fields).of(id, 0);
}

}  // namespace compacton::language

#include "host/language/complex_parts.hpp"

#include <algorithm>
#include <cmath>

namespace compacton::language {
namespace {

/// Its arithmetic drops what is zero on paper, so that conj(u)*u is real.
class ComplexArithmetic {
 public:
  struct Pair {
    Id re, im;
  };

  explicit ComplexArithmetic(Graph& graph) : graph_(&graph) {}

  Pair parts(Id id) const {
    const auto [re, im] = graph_->real_and_imaginary(id);
    return {re, im};
  }
  Id whole(Pair z) const { return graph_->complex(z.re, z.im); }

  Pair sum(Pair a, Pair b) const { return {graph_->plus(a.re, b.re), graph_->plus(a.im, b.im)}; }
  Pair difference(Pair a, Pair b) const { return {minus(a.re, b.re), minus(a.im, b.im)}; }
  Pair product(Pair a, Pair b) const {
    const Id im = times(a.re, b.im);
    const Id other = times(a.im, b.re);
    return {minus(times(a.re, b.re), times(a.im, b.im)),
            is_negated(im) ? minus(other, negative(im)) : minus(im, negative(other))};
  }
  Pair quotient(Pair a, Pair b) const {
    const bool is_real = graph_->is_zero(b.im);
    const Pair above = is_real ? a : product(a, {b.re, negative(b.im)});
    const Id below = is_real ? b.re : norm(b);
    const auto over = [&](Id part) {
      return graph_->is_zero(part) ? part : graph_->apply(Node::Kind::divide, {part, below});
    };
    return {over(above.re), over(above.im)};
  }

  std::optional<Pair> call(std::string_view name, Pair z) const {
    const Id zero = graph_->number(0);
    if (name == "real") return Pair{z.re, zero};
    if (name == "imag") return Pair{z.im, zero};
    if (name == "conj") return Pair{z.re, negative(z.im)};
    if (name == "abs") return Pair{of("root", norm(z)), zero};
    if (name == "arg") return Pair{angle(z), zero};
    if (name == "exp") return polar(of("exp", z.re), z.im);
    if (name == "log" || name == "ln") return logarithm(z);
    if (name == "sqrt") return power(z, parts(graph_->number(0.5)));
    const auto mixed = [&](const char* of_re, const char* of_im) {
      return times(of(of_re, z.re), of(of_im, z.im));
    };
    if (name == "sin") return Pair{mixed("sin", "cosh"), mixed("cos", "sinh")};
    if (name == "cos") return Pair{mixed("cos", "cosh"), negative(mixed("sin", "sinh"))};
    if (name == "sinh") return Pair{mixed("sinh", "cos"), mixed("cosh", "sin")};
    if (name == "cosh") return Pair{mixed("cosh", "cos"), mixed("sinh", "sin")};
    if (name == "tan") return quotient(*call("sin", z), *call("cos", z));
    // Through sech of the real part, which does not overflow.
    const auto over_cosh = [&](Pair above) {
      return quotient(above, {of("cos", z.im), mixed("tanh", "sin")});
    };
    if (name == "tanh") return over_cosh({mixed("tanh", "cos"), of("sin", z.im)});
    if (name == "sech") return over_cosh({of("sech", z.re), zero});
    return std::nullopt;
  }

  Pair power(Pair base, Pair exponent) const {
    const Node node = (*graph_)[exponent.re];
    if (!graph_->is_zero(exponent.im)) return *call("exp", product(exponent, logarithm(base)));
    if (node.operands.empty() && node.symbols == 0 && node.number == std::round(node.number) &&
        node.number >= 1 && node.number <= 16) {
      Pair result = base;
      for (int k = 1; k < node.number; ++k) result = product(result, base);
      return result;
    }
    return polar(graph_->call("^", {norm(base), times(graph_->number(0.5), exponent.re)}),
                 times(exponent.re, angle(base)));
  }

 private:
  Id of(std::string_view name, Id argument) const { return graph_->call(name, {argument}); }
  bool is_negated(Id id) const { return (*graph_)[id].kind == Node::Kind::negate; }
  Id negative(Id id) const {
    return graph_->is_zero(id) ? id
           : is_negated(id)    ? (*graph_)[id].operands[0]
                               : graph_->apply(Node::Kind::negate, {id});
  }
  Id minus(Id a, Id b) const { return a == b ? graph_->number(0) : graph_->plus(a, negative(b)); }
  Id times(Id a, Id b) const {
    if (is_negated(a)) return negative(times(negative(a), b));
    if (is_negated(b)) return negative(times(a, negative(b)));
    const Id one = graph_->number(1);
    return a == one ? b : b == one ? a : graph_->times(std::min(a, b), std::max(a, b));
  }
  Id norm(Pair z) const { return graph_->plus(times(z.re, z.re), times(z.im, z.im)); }
  Id angle(Pair z) const { return graph_->call("atan2", {z.im, z.re}); }
  Pair polar(Id size, Id phase) const {
    return {times(size, of("cos", phase)), times(size, of("sin", phase))};
  }
  Pair logarithm(Pair z) const {
    return {times(graph_->number(0.5), of("log", norm(z))), angle(z)};
  }

  Graph* graph_;
};

}  // namespace

Id complex_arithmetic(Graph& graph, Node::Kind kind, const std::vector<Id>& operands) {
  const ComplexArithmetic rules(graph);
  const ComplexArithmetic::Pair a =
      rules.parts(kind == Node::Kind::negate ? graph.number(0) : operands[0]);
  const ComplexArithmetic::Pair b = rules.parts(operands.back());
  return rules.whole(kind == Node::Kind::add        ? rules.sum(a, b)
                     : kind == Node::Kind::multiply ? rules.product(a, b)
                     : kind == Node::Kind::divide   ? rules.quotient(a, b)
                                                    : rules.difference(a, b));
}

Id complex_call(Graph& graph, const algebra::Function& function, const std::vector<Id>& arguments) {
  const ComplexArithmetic rules(graph);
  const ComplexArithmetic::Pair first = rules.parts(arguments[0]);
  if (function.name == "^") return rules.whole(rules.power(first, rules.parts(arguments[1])));
  if (function.is_choice()) {
    const ComplexArithmetic::Pair a = rules.parts(arguments[1]);
    const ComplexArithmetic::Pair b = rules.parts(arguments[2]);
    return rules.whole({graph.call("where", {arguments[0], a.re, b.re}),
                        graph.call("where", {arguments[0], a.im, b.im})});
  }
  if (const auto result = rules.call(function.name, first)) return rules.whole(*result);
  throw algebra::AlgebraError((function.is_listed ? function.name : "a comparison") +
                              " needs real numbers. Take real(...), imag(...) or abs(...) first");
}

std::optional<Id> power_of_modulus(Graph& graph, Id base, Id exponent) {
  const Node node = graph[base];
  const Node power = graph[exponent];
  if (node.function == nullptr || node.function->name != "root" || power.symbols != 0)
    return std::nullopt;
  const Node sum = graph[node.operands[0]];
  const auto is_square = [&](Id id) {
    return graph[id].kind == Node::Kind::multiply && graph[id].operands[0] == graph[id].operands[1];
  };
  if (sum.kind != Node::Kind::add || !std::ranges::all_of(sum.operands, is_square))
    return std::nullopt;
  if (power.kind == Node::Kind::number && power.number == 2) return node.operands[0];
  return graph.call("^", {node.operands[0], graph.times(graph.number(0.5), exponent)});
}

}  // namespace compacton::language

// Formulas as they were typed, with their names looked up. Nothing is simplified or reordered, so
// they can judge what the algebra makes of them. Equal parts are held once.
#pragma once

#include <array>
#include <map>
#include <span>
#include <tuple>

#include "host/algebra/functions.hpp"
#include "host/language/jet.hpp"

namespace compacton::language {

using algebra::just;
using algebra::Symbol;
using algebra::Symbols;

/// A node's place in its graph. Its operands come before it.
using Id = int;

struct Node {
  /// A derivative has two operands: what it differentiates by x, and the result multiplied out.
  /// A complex node holds a real and an imaginary part, and is never an operand.
  enum class Kind {
    number,
    parameter,
    symbol,
    negate,
    add,
    subtract,
    multiply,
    divide,
    call,
    derivative,
    complex
  };

  Kind kind;
  std::vector<Id> operands = {};
  double number = 0;  ///< For a parameter, its value unless an evaluation gives another.
  int index = 0;      ///< Of a parameter, or of a symbol.
  const algebra::Function* function = nullptr;
  bool is_lenient = false;
  Symbols symbols = 0;
  Symbols switching = 0;  ///< The symbols with which it may jump or kink.

  bool is_switch() const { return function != nullptr && function->switches.level != nullptr; }
  /// Unless it is a symbol.
  double value(const double* of_operands) const;
};

class Graph {
 public:
  struct Parameter {
    std::string name;
    double value;
  };

  Id number(double value);
  Id symbol(Symbol which);
  Id jet(Jet which) { return symbol(symbol_of(which)); }
  /// It is real if its imaginary part is the number 0.
  Id complex(Id real, Id imaginary);
  /// If it is NaN, each evaluation gives its value, and it counts as a function of t.
  Id parameter(const std::string& name, double value);
  Id apply(Node::Kind kind, std::vector<Id> operands);
  Id call(std::string_view function, std::vector<Id> arguments, bool is_lenient = false);
  Id call(const algebra::Function& function, std::vector<Id> arguments, bool is_lenient);
  /// These two drop what is the number 0.
  Id plus(Id a, Id b);
  Id times(Id a, Id b);
  /// By x. These throw AlgebraError for a derivative that has no symbol.
  Id derivative(Id of);
  /// The same multiplied out, which leaves out the spike of a jump.
  Id slope(Id of) { return change(of, Symbol::x); }
  /// By t, on which the fields depend.
  Id rate(Id of) { return change(of, Symbol::t); }
  Id partial(Id of, Jet by) { return change(of, symbol_of(by)); }
  /// Made again with each constant part as a number, and without what that makes zero. Jets become
  /// what `of_jet` gives, and calls what `of_call` gives for them.
  Id folded(Id root, const std::function<Id(Jet)>& of_jet = {},
            const std::function<Id(Id)>& of_call = {});
  /// Made again with numbers for x and t.
  Id frozen_at(Id root, double x, double t);
  /// `arguments` stand for x and t, if there are any.
  Id of(const algebra::Expression& expression, std::span<const Id> arguments = {});

  const Node& operator[](Id id) const { return nodes_[id]; }
  Id size() const { return static_cast<Id>(nodes_.size()); }
  const std::vector<Parameter>& parameters() const { return parameters_; }
  bool is_zero(Id id) const;
  bool is_complex(Id id) const { return nodes_[id].kind == Node::Kind::complex; }
  std::array<Id, 2> real_and_imaginary(Id id);

  enum class Derivatives { as_typed, multiplied_out };
  /// The roots and all that they are made of, in order.
  std::vector<Id> parts_of(std::vector<Id> roots, Derivatives derivatives) const;
  /// Whether its form shows that it is 1 or 0.
  bool is_condition(Id id) const;
  /// Equal only for graphs that hold the same.
  std::string fingerprint() const;
  /// The same for one formula, whatever else the graph holds.
  std::string fingerprint_of(Id root) const;

 private:
  Id add_node(Node node);
  Id change(Id of, Symbol by);
  Id change_of_symbol(Symbol own, Symbol by);
  Id change_of_node(const Node& node, Id id, Symbol by);
  Id change_of_call(const Node& node, Id id, Symbol by);
  Id remade(Id root, const std::function<Id(Id)>& of_symbol, const std::function<Id(Id)>& of_call);
  Id simplified(const Node& node);
  bool is_lenient_root(const Node& node) const;

  std::vector<Node> nodes_;
  std::vector<Parameter> parameters_;
  std::map<std::string, Id> parameter_nodes_;
  std::map<std::tuple<Node::Kind, std::vector<Id>, std::uint64_t, int, std::string_view, bool>, Id>
      known_;
  std::map<std::pair<Id, Symbol>, Id> changes_;
};

}  // namespace compacton::language

// Reads texts into a graph: equations, initial states, definitions, measurements and numbers.
#pragma once

#include "compacton/result.hpp"
#include "compacton/value.hpp"
#include "host/language/graph.hpp"
#include "host/language/syntax.hpp"

namespace compacton::language {

/// What the names in a text stand for.
class Names {
 public:
  struct Meaning {
    Value value;  ///< A number, or a formula.
    std::string place = {};
    bool is_definition = false;  ///< So it could have been a formula, and may be differentiated.
  };

  virtual ~Names() = default;
  virtual std::optional<Meaning> meaning_of(const std::string& name) = 0;
  virtual std::vector<std::string> all() = 0;
  /// If the run has one. Then `n` stands for x, and a formula has neighbours but no slope.
  virtual std::optional<Grid> lattice() { return std::nullopt; }
};

/// With complex numbers `i` is the imaginary unit, unless the user has given it a value.
enum class Numbers { real, complex };

/// What a kind of text may hold beside numbers, names and functions.
struct Dialect {
  Symbols variables = just(Symbol::x) | just(Symbol::t);
  std::vector<std::string> field = {};  ///< Its names.
  /// In an equation, logarithms and fractional powers of the unknowns are lenient.
  TextKind kind = TextKind::formula;
  /// Functions of its own, such as a measurement's integral. It gives nothing for any other, and
  /// may throw AlgebraError.
  std::function<std::optional<Id>(const std::string& name, const std::vector<Id>& arguments)>
      own_function = {};
  /// For several fields, or a complex one. Without it, each of the names is the one real field.
  std::function<std::optional<Id>(const Subscripted& name)> unknown = {};
  Numbers numbers = Numbers::real;
};

class Reader {
 public:
  Reader(Graph& graph, Names& names, Dialect dialect)
      : graph_(&graph), names_(&names), dialect_(std::move(dialect)) {}

  /// Of an equation, the left side less the right. Throws InputError that points at the mistake.
  Id read(std::string_view text, const std::string& place) { return read_all(text, place)[0]; }
  /// Of each of the equations that semicolons join.
  std::vector<Id> read_all(std::string_view text, const std::string& place);

 private:
  struct Source {
    std::shared_ptr<const ParsedText> parsed;
    std::string place;

    [[noreturn]] void fail(const Syntax& part, const std::string& cause) const;
  };

  Id value_of(const Syntax& part, const Source& source);
  Id of_its_kind(const Syntax& part, const Source& source);
  Id of_chain(const Syntax& chain, const Source& source);
  Id of_logic(const Syntax& chain, const Source& source);
  Id of_power(const Syntax& power, const Source& source);
  Id of_call(const Syntax& call, const Source& source);
  Id of_site(const Syntax& site, const Source& source);
  Id of_name(const Syntax& name, const Source& source);
  std::optional<Id> of_variable(const std::string& name);
  std::optional<Id> of_users_name(const std::string& name, const Syntax& part,
                                  const Source& source);
  Id differentiated(Id id, int order);
  void refuse_slope_on_lattice(int order) const;
  Id truth_of(Id id);
  bool is_lenient(Id id) const;

  Graph* graph_;
  Names* names_;
  Dialect dialect_;
  std::map<std::string, Id> known_;
  std::vector<std::string> open_;
  int depth_ = 0;
};

/// The cause to give where `name` closes a cycle of the `open` definitions, or makes too long a
/// chain. Otherwise empty.
std::string objection_to_nesting(const std::vector<std::string>& open, const std::string& name);

}  // namespace compacton::language

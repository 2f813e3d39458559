// Any problem as real equations of first order in time, E(u, u_t, x, t) = 0, just as it was typed.
#pragma once

#include "host/domain/fields.hpp"
#include "host/problem/fourier_symbol.hpp"
#include "host/problem/rewriting.hpp"
#include "host/problem/smoothing.hpp"

namespace compacton {

/// It takes the place of its field's equation, at the outermost point where that is still free.
struct EndCondition {
  language::Id root;
  int field;
  int depth = 0;  ///< Of the point at which it holds, from the end.
};

/// An operator on a formula. Among the jets its result is a field of its own, without rates.
struct Nonlocal {
  static constexpr int first_field = 32;

  std::shared_ptr<const FourierSymbol> symbol;
  language::Id argument;
};

struct System {
  /// Its root is the sum of all that follows, and serves to look for switches.
  TypedEquation typed;
  Fields fields;
  /// One for each real field. It holds that field's rate, unless it is a constraint.
  std::vector<language::Id> equations = {};
  Roughness roughness = Roughness::none;  ///< Before any smoothing.
  bool is_lattice = false;
  /// On the left and on the right. A ring has none.
  std::optional<std::array<std::vector<EndCondition>, 2>> ends = std::nullopt;
  /// Of the shortest waves at an end, if they can travel both ways at a bounded speed. Otherwise 0.
  double speed_at_ends = 0;
  std::vector<Nonlocal> nonlocal = {};  ///< Each may use those before it.

  const language::Graph& graph() const { return typed.graph; }
  bool has_rates(language::Id root) const { return (graph()[root].symbols & algebra::rates) != 0; }
  bool has_constraints() const;
  /// Of the highest derivative by x.
  int order() const;
  /// At each end of a lattice.
  int held_sites() const;
  /// Null for a jet of a true field.
  const Nonlocal* operator_of(const language::Jet& jet) const {
    return jet.field < Nonlocal::first_field ? nullptr
                                             : &nonlocal[jet.field - Nonlocal::first_field];
  }
  /// Changes each equation, and each operator's argument.
  void rewrite(const std::function<language::Id(language::Id)>& change);
  /// After a change to the equations or the ends.
  void sum_up();
};

/// `factor` times a derivative of `inner` by x.
struct SystemTerm {
  double factor;
  int order;
  language::Id inner;
};

/// Takes a sum apart, through derivatives and constant factors. c u^n u_x becomes a derivative.
/// The graph must have had its constants folded.
std::vector<SystemTerm> terms_of(language::Graph& graph, language::Id sum);
language::Id differentiated(language::Graph& graph, language::Id id, int order);

/// Each once, with all derivatives multiplied out.
std::vector<language::Jet> jets_in(const language::Graph& graph, std::vector<language::Id> roots);
/// Whether it holds no derivative by x of a field, or of a jump.
bool is_pointwise(const language::Graph& graph, language::Id id);

/// The weight of the field's rate in its own equation, if that is a constant and the equation has
/// no other rate. Otherwise 0.
double lone_rate_weight(language::Graph& graph, language::Id equation, int field);

/// For each field the equation that suits it best, where `suits(equation, field)` is larger the
/// better it does, and 0 if it does not. Nothing if some field is left without.
std::optional<std::vector<int>> equations_of_fields(int count,
                                                    const std::function<int(int, int)>& suits);

}  // namespace compacton

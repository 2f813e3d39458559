#include "host/problem/end_roots.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "host/domain/small_matrices.hpp"

namespace compacton {
namespace {

using Root = EndRoots::Root;

/// A sum with the size of its terms, which tells a small number from one that has cancelled.
struct SizedSum {
  Root value = 0;
  long double size = 0;

  void add(const SizedSum& other, Root factor, long double size_of_factor) {
    value += factor * other.value;
    size += size_of_factor * other.size;
  }
  long double share() const { return size > 0 ? std::abs(value) / size : 0; }
};

/// In k, from the constant term on.
using RootPolynomial = std::vector<SizedSum>;
using PolynomialRow = std::vector<RootPolynomial>;

std::vector<PolynomialRow> symbols_of(const std::vector<LinearForm>& forms, std::size_t fields,
                                      double unit, Root s) {
  std::vector<PolynomialRow> rows;
  for (const LinearForm& form : forms) {
    PolynomialRow& row = rows.emplace_back(fields);
    for (const auto& [jet, slope] : form) {
      RootPolynomial& entry = row[jet.field];
      entry.resize(std::max<std::size_t>(entry.size(), jet.by_x + 1));
      const Root term =
          (jet.by_t > 0 ? s : 1) * static_cast<long double>(slope * std::pow(unit, jet.by_x));
      entry[jet.by_x].add({1, 1}, term, std::abs(term));
    }
  }
  return rows;
}

/// By minors of the first rows, one for each set of columns.
RootPolynomial determinant_of(const std::vector<PolynomialRow>& rows) {
  std::vector<RootPolynomial> minors(std::size_t{1} << rows.size());
  minors[0] = {{1, 1}};
  for (unsigned taken = 0; taken + 1 < minors.size(); ++taken) {
    const RootPolynomial& minor = minors[taken];
    for (unsigned column = 0; column < rows.size() && !minor.empty(); ++column) {
      const RootPolynomial& entry = rows[std::popcount(taken)][column];
      if ((taken >> column & 1U) != 0 || entry.empty()) continue;
      const long double sign = std::popcount(taken >> column) % 2 == 0 ? 1 : -1;
      RootPolynomial& next = minors[taken | 1U << column];
      next.resize(std::max(next.size(), minor.size() + entry.size() - 1));
      for (std::size_t i = 0; i < minor.size(); ++i) {
        for (std::size_t j = 0; j < entry.size(); ++j)
          next[i + j].add(minor[i], sign * entry[j].value, entry[j].size);
      }
    }
  }
  for (SizedSum& coefficient : minors.back()) {
    if (coefficient.share() < 1e-12) coefficient = {};
  }
  return minors.back();
}

/// Its roots would be far beyond any grid, as under a coefficient that has decayed to nothing.
bool has_idle_lead(const RootPolynomial& polynomial) {
  long double lead = std::abs(polynomial.back().value);
  return lead == 0 ||
         std::any_of(polynomial.rbegin() + 1, polynomial.rend(),
                     [&](const SizedSum& one) { return (lead *= 1e10L) < std::abs(one.value); });
}

/// By Aberth's method, in extended precision: the roots differ by many decades, and the largest may
/// be all but imaginary. The first and last coefficients are not zero.
std::vector<Root> roots_of(const RootPolynomial& polynomial) {
  const std::size_t count = polynomial.size() - 1;
  std::vector<Root> roots;
  roots.reserve(count);
  for (std::size_t k = 0; k < count; ++k)
    roots.push_back(std::polar(1 + 0.1L * static_cast<long double>(k), 0.4L + 2.4L * k));
  long double change = 1;
  for (int sweep = 0; sweep < 400 && change > 1e-17L; ++sweep) {
    change = 0;
    for (Root& root : roots) {
      Root value = 0;
      Root slope = 0;
      for (auto one = polynomial.rbegin(); one != polynomial.rend(); ++one) {
        slope = slope * root + value;
        value = value * root + one->value;
      }
      for (const Root& other : roots) slope -= other == root ? 0 : value / (root - other);
      if (slope == Root(0)) continue;
      root -= value / slope;
      change = std::max(change, std::abs(value / slope / root));
    }
  }
  std::ranges::sort(roots, {}, [](Root root) { return std::abs(root); });
  return roots;
}

/// Its divided differences, which for distinct roots say as much as its values there.
void add_remainders(RootPolynomial polynomial, const std::vector<Root>& roots,
                    std::vector<SizedSum>& row) {
  polynomial.resize(std::max(polynomial.size(), roots.size()));
  for (std::size_t k = 0; k < roots.size(); ++k) {
    for (std::size_t j = polynomial.size() - 1; j > k; --j)
      polynomial[j - 1].add(polynomial[j], roots[k], std::abs(roots[k]));
    row.push_back(polynomial[k]);
  }
}

int rank_of(std::vector<std::vector<SizedSum>> rows) {
  int rank = 0;
  for (auto row = rows.begin(); row != rows.end(); ++row) {
    const auto pivot = std::ranges::max_element(*row, {}, &SizedSum::share);
    if (pivot == row->end() || pivot->share() < 1e-7) continue;
    ++rank;
    for (auto later = row + 1; later != rows.end(); ++later) {
      const SizedSum below = (*later)[pivot - row->begin()];
      for (std::size_t j = 0; j < row->size(); ++j)
        (*later)[j].add((*row)[j], -below.value / pivot->value,
                        below.size / std::abs(pivot->value));
    }
  }
  return rank;
}

}  // namespace

std::optional<std::vector<LinearForm>> linearised(const language::Graph& graph,
                                                  const std::vector<language::Id>& roots,
                                                  const language::Points& point) {
  language::Graph own = graph;
  std::vector<LinearForm> forms;
  std::vector<language::Id> slopes;
  for (const language::Id root : roots) {
    LinearForm& form = forms.emplace_back();
    for (const language::Jet& jet : jets_in(own, {root})) {
      form.emplace_back(jet, 0);
      slopes.push_back(own.partial(root, jet));
    }
  }
  if (slopes.empty()) return forms;
  const std::vector<std::vector<double>> values = language::Evaluator(own, slopes).all_at(point);
  auto value = values.begin();
  for (LinearForm& form : forms) {
    for (auto& [jet, slope] : form) {
      slope = value++->front();
      if (!std::isfinite(slope)) return std::nullopt;
    }
    std::erase_if(form, [](const auto& term) { return term.second == 0; });
  }
  return forms;
}

std::vector<std::complex<double>> rates_of(const std::vector<LinearForm>& equations, double k) {
  WaveEquations wave(static_cast<int>(equations.size()));
  for (int e = 0; e < std::ssize(equations); ++e) {
    bool has_rates = false;
    for (const auto& [jet, slope] : equations[e]) {
      std::complex<double> term = slope;
      for (int order = 0; order < jet.by_x; ++order) term *= std::complex(0.0, k);
      (jet.by_t > 0 ? wave.mass(e, jet.field) : wave.stiffness(e, jet.field)) += term;
      has_rates = has_rates || jet.by_t > 0;
    }
    if (!has_rates) wave.differentiate(e);
  }
  return wave.rates();
}

/// The count is the same for every s to the right of the waves' own, so a modest one will do.
EndRoots::EndRoots(std::vector<LinearForm> equations, int side, const language::Region& region)
    : equations_(std::move(equations)), unit_(8 * std::numbers::pi / region.length) {
  double large = 0;
  for (int step = -8; step < 24; ++step) {
    for (const std::complex<double> rate : rates_of(equations_, unit_ * std::pow(1.5, step))) {
      if (step == 0) large = std::max(large, std::abs(rate));
      if (rate.real() > 1e-9 * std::abs(rate)) large = std::max(large, 3 * rate.real());
    }
  }
  s_ = Root(1, 0.3L) *
       static_cast<long double>(large > 0 ? large : 1 / (region.t_end - region.t_start));
  RootPolynomial polynomial = determinant_of(symbols_of(equations_, equations_.size(), unit_, s_));
  while (!polynomial.empty() && has_idle_lead(polynomial)) polynomial.pop_back();
  has_any_ = polynomial.size() > 1;
  if (!has_any_) return;
  for (; polynomial[0].value == Root(0); polynomial.erase(polynomial.begin()))
    neutral_.emplace_back(0);
  for (const Root root : roots_of(polynomial)) {
    // One that changes by less than a factor of e over the whole length is seen from both ends.
    if (std::abs(root.real()) < 1e-15L * std::abs(root) ||
        unit_ * std::abs(root) * region.length < 1) {
      neutral_.push_back(root);
    } else if ((root.real() < 0) == (side == 0)) {
      decaying_.push_back(root);
    }
  }
}

/// The form of Agmon, Douglis and Nirenberg, which needs no eigenvectors: the conditions times the
/// adjugate of the system, modulo the factors of these roots.
int EndRoots::rank_at(const std::vector<Root>& roots,
                      const std::vector<LinearForm>& conditions) const {
  const std::size_t fields = equations_.size();
  std::vector<PolynomialRow> system = symbols_of(equations_, fields, unit_, s_);
  std::vector<std::vector<SizedSum>> rows;
  for (PolynomialRow& condition : symbols_of(conditions, fields, unit_, s_)) {
    rows.emplace_back();
    for (PolynomialRow& equation : system) {
      std::swap(equation, condition);
      add_remainders(determinant_of(system), roots, rows.back());
      std::swap(equation, condition);
    }
  }
  return std::min(rank_of(std::move(rows)), static_cast<int>(roots.size()));
}

int EndRoots::fixed_by(const std::vector<LinearForm>& conditions) const {
  return rank_at(decaying_, conditions);
}

bool EndRoots::are_independent(const std::vector<LinearForm>& conditions) const {
  std::vector<Root> roots = neutral_;
  roots.insert(roots.end(), decaying_.begin(), decaying_.end());
  return rank_at(roots, conditions) == std::ssize(conditions);
}

}  // namespace compacton

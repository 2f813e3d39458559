#include "host/discretisation/fourier/spectral_program.hpp"

#include <algorithm>
#include <deque>
#include <mutex>

#include <fmt/format.h>
#include "host/discretisation/blocks/formula_columns.hpp"
#include "host/discretisation/fourier/phi_functions.hpp"

namespace compacton {
namespace {

using kernels::fourier::Factor;
using kernels::fourier::Mix;
using kernels::fourier::Product;
using kernels::fourier::Transform;
using kernels::fourier::Weights;
using language::Id;
using language::Jet;
using Complexes = std::vector<std::complex<double>>;

/// From its values for the waves j >= 0, which lie `stride` apart. A factor of 0 is left out.
void add_factor(const Transform& transform, int source, const std::complex<double>* values,
                std::ptrdiff_t stride, Mix& mix) {
  Factor factor{source, Product::complex, kernels::fourier::Buffer(transform.spectrum_size())};
  std::array<bool, 2> has_part{};
  transform.for_each_mode([&](std::ptrdiff_t at, std::int64_t j) {
    const std::complex<double> value = values[std::abs(j) * stride];
    // The shortest wave is its own conjugate.
    const double imaginary = 2 * j == transform.points() ? 0 : j < 0 ? -value.imag() : value.imag();
    factor.values.data()[at] = value.real();
    factor.values.data()[at + kernels::fourier::row_size] = imaginary;
    has_part = {has_part[0] || value.real() != 0, has_part[1] || imaginary != 0};
  });
  if (has_part[0] != has_part[1]) factor.kind = has_part[0] ? Product::real : Product::imaginary;
  if (has_part[0] || has_part[1]) mix.push_back(std::move(factor));
}

/// v_t = A v + G p for each wave, and the weights that follow for the last few lengths of step.
class LinearPart {
 public:
  LinearPart(std::shared_ptr<const Transform> transform, int fields, int products, Complexes slopes)
      : transform_(std::move(transform)),
        fields_(fields),
        products_(products),
        slopes_(std::move(slopes)) {}

  std::shared_ptr<const Weights> weights_for(double dt) {
    const std::size_t most_kept = transform_->points() > 50'000 ? 2 : 16;
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find(kept_, dt, &Weights::dt);
    const std::shared_ptr<const Weights> weights = found != kept_.end() ? *found : computed(dt);
    if (found != kept_.end()) kept_.erase(found);
    kept_.push_front(weights);
    kept_.resize(std::min(kept_.size(), most_kept));
    return weights;
  }

 private:
  std::shared_ptr<const Weights> computed(double dt) const {
    const std::ptrdiff_t waves = transform_->points() / 2 + 1;
    const int square = fields_ * fields_;
    const int oblong = fields_ * products_;
    const std::ptrdiff_t stride = 2 * square + 6 * oblong;
    Complexes all(waves * stride);
    Complexes scaled(square);
    Complexes phi(phi_count * square);
    Complexes mixed(4 * square);
    for (std::ptrdiff_t j = 0; j < waves; ++j) {
      const std::complex<double>* a = &slopes_[j * (square + oblong)];
      for (int i = 0; i < square; ++i) scaled[i] = dt * a[i];
      phi_functions(scaled, fields_, phi);
      std::complex<double>* own = &all[j * stride];
      for (int i = 0; i < square; ++i) {
        const auto of = [&](int n) { return dt * phi[(2 + n) * square + i]; };
        own[i] = phi[i];
        own[square + i] = phi[2 * square + i];
        mixed[i] = dt / 2 * phi[square + i];
        mixed[square + i] = of(1) - 3.0 * of(2) + 4.0 * of(3);
        mixed[2 * square + i] = 2.0 * of(2) - 4.0 * of(3);
        mixed[3 * square + i] = 4.0 * of(3) - of(2);
      }
      const auto part = [&](int which) {
        return own + 2 * square + (which - Weights::pu_to_a) * oblong;
      };
      for (int n = 0; n < 4; ++n)
        add_matrix_product(&mixed[n * square], a + square, fields_, products_,
                           part(n == 0 ? Weights::pu_to_a : Weights::pb_to_c + n));
      add_matrix_product(phi.data(), part(Weights::pu_to_a), fields_, products_,
                         part(Weights::pu_to_c));
      for (int i = 0; i < oblong; ++i) {
        part(Weights::pu_to_c)[i] -= part(Weights::pu_to_a)[i];
        part(Weights::pb_to_c)[i] = 2.0 * part(Weights::pu_to_a)[i];
      }
    }
    const auto weights = std::make_shared<Weights>(Weights{dt, {}});
    const std::complex<double>* next = all.data();
    for (int which = 0; which < Weights::parts; ++which) {
      const bool is_of_fields = which < Weights::pu_to_a;
      for (int f = 0; f < fields_; ++f) {
        Mix& mix = weights->of[which].emplace_back();
        for (int k = 0; k < (is_of_fields ? fields_ : products_); ++k)
          add_factor(*transform_, is_of_fields ? k : fields_ + k, next++, stride, mix);
      }
    }
    return weights;
  }

  std::shared_ptr<const Transform> transform_;
  int fields_, products_;
  Complexes slopes_;  ///< A and then G, for each wave.
  std::mutex mutex_;
  std::deque<std::shared_ptr<const Weights>> kept_;
};

class SpectralBuilder {
 public:
  SpectralBuilder(System system, const Grid& grid)
      : system_(std::move(system)),
        grid_(grid),
        fields_(system_.fields.count()),
        wave_numbers_(wave_numbers_of(grid)),
        transform_(Transform::of(grid.points)) {
    for (const Id equation : std::vector(system_.equations)) {
      equations_.push_back(spectral_terms(system_, equation));
      list_products(equations_.back());
    }
    std::ranges::stable_sort(products_, {}, &Listed::round);
  }

  std::shared_ptr<const kernels::fourier::Program> program() {
    const auto made = std::make_shared<kernels::fourier::Program>();
    made->transform = transform_;
    made->fields = fields_;
    made->products = static_cast<int>(products_.size());
    made->depends_on_t =
        (system_.graph()[system_.typed.root].symbols & just(algebra::Symbol::t)) != 0;
    for (int round = 0; !products_.empty() && round <= products_.back().round; ++round)
      made->rounds.push_back(code_of(round));
    made->weights_for = [linear = std::make_shared<LinearPart>(transform_, fields_, made->products,
                                                               slopes())](double dt) {
      return linear->weights_for(dt);
    };
    return made;
  }

 private:
  struct Listed {
    Id formula;
    int round;
  };

  std::vector<SpectralTerm> terms_of_input(Jet jet) {
    return spectral_terms(system_, system_.typed.graph.jet(jet));
  }

  /// Returns how many rounds they take.
  int list_products(const std::vector<SpectralTerm>& terms) {
    int rounds = 0;
    for (const SpectralTerm& term : terms) {
      if (term.field) continue;
      int round = 0;
      for (const Jet& jet : jets_in(system_.graph(), {term.inner}))
        round = std::max(round, list_products(terms_of_input(jet)));
      if (std::ranges::count(products_, term.inner, &Listed::formula) == 0)
        products_.push_back({term.inner, round});
      rounds = std::max(rounds, round + 1);
    }
    return rounds;
  }

  int source_of(const SpectralTerm& term) const {
    if (term.field) return term.field->field;
    return fields_ + static_cast<int>(std::ranges::find(products_, term.inner, &Listed::formula) -
                                      products_.begin());
  }

  kernels::fourier::Round code_of(int index) {
    kernels::fourier::Round round;
    std::vector<Jet> inputs;
    Tape tape;
    const auto of_jet = [&](Jet jet, Differencing /*how*/) {
      auto known = std::ranges::find(inputs, jet);
      if (known == inputs.end()) known = inputs.insert(known, jet);
      return tape.input(Tape::Store::value, static_cast<int>(known - inputs.begin()));
    };
    const auto in_x = [this](Id id, Differencing /*how*/) {
      return language::values_in_cells(system_.graph(), id, grid_, 0);
    };
    FormulaColumns columns(system_.typed.graph, tape, {of_jet, in_x, grid_.dx()});
    std::vector<Tape::Value> results;
    for (const Listed& one : products_) {
      if (one.round == index) results.push_back(columns.of(one.formula, {1}));
    }
    std::vector<kernels::blocks::Operand> none;
    round.code = tape.code_for(results, {}, none);
    round.products = static_cast<int>(results.size());
    for (const Jet& jet : inputs) {
      kernels::fourier::Round::Input& input = round.inputs.emplace_back();
      if (jet.by_x == 0 && jet.field < fields_) input.field = jet.field;
      for (const SpectralTerm& term :
           input.field ? std::vector<SpectralTerm>() : terms_of_input(jet))
        add_factor(*transform_, source_of(term), term.by.at(wave_numbers_).data(), 1, input.mix);
    }
    return round;
  }

  /// A constraint is differentiated by t. A wave on which the rates have no hold stays as it is.
  Complexes slopes() const {
    const int width = fields_ + static_cast<int>(products_.size());
    const std::ptrdiff_t waves = std::ssize(wave_numbers_);
    Complexes masses(waves * fields_ * fields_);
    Complexes rest(waves * fields_ * width);
    for (int e = 0; e < fields_; ++e) {
      const auto is_rate = [](const SpectralTerm& term) {
        return term.field && term.field->by_t > 0;
      };
      const bool is_constraint = std::ranges::none_of(equations_[e], is_rate);
      for (const SpectralTerm& term : equations_[e]) {
        Complexes values = term.by.at(wave_numbers_);
        if (grid_.points % 2 == 0) values.back().imag(0);
        for (std::ptrdiff_t j = 0; j < waves && (term.field || !is_constraint); ++j) {
          if (is_constraint || is_rate(term)) {
            masses[(j * fields_ + e) * fields_ + source_of(term)] += values[j];
          } else {
            rest[(j * fields_ + e) * width + source_of(term)] -= values[j];
          }
        }
      }
    }
    Complexes all;
    all.reserve(rest.size());
    for (std::ptrdiff_t j = 0; j < waves; ++j) {
      const std::span own(&rest[j * fields_ * width], fields_ * width);
      const Complexes before(own.begin(), own.end());
      if (!solve_small(
              {&masses[j * fields_ * fields_], static_cast<std::size_t>(fields_ * fields_)},
              fields_, own)) {
        const bool is_driven = fields_ > 1 || std::any_of(before.begin() + 1, before.end(),
                                                          [](auto one) { return one != 0.0; });
        if (2 * j != grid_.points && (j > 0 || is_driven))
          throw algebra::AlgebraError(
              fmt::format("it does not give the time derivative of the wave with k = {:.4g}",
                          wave_numbers_[j]));
        std::ranges::fill(own, 0);
      }
      for (int f = 0; f < fields_; ++f)
        all.insert(all.end(), &own[f * width], &own[f * width] + fields_);
      for (int f = 0; f < fields_; ++f)
        all.insert(all.end(), &own[f * width] + fields_, &own[f * width] + width);
    }
    return all;
  }

  System system_;
  Grid grid_;
  int fields_;
  std::vector<double> wave_numbers_;
  std::shared_ptr<const Transform> transform_;
  std::vector<std::vector<SpectralTerm>> equations_;
  std::vector<Listed> products_;
};

}  // namespace

std::shared_ptr<const kernels::fourier::Program> spectral_program(System system, const Grid& grid) {
  return SpectralBuilder(std::move(system), grid).program();
}

int transforms_of(const kernels::fourier::Program& program) {
  int count = 2 * program.fields;
  for (const kernels::fourier::Round& round : program.rounds) {
    count += 4 * round.products;
    for (const auto& input : round.inputs) count += input.field ? 3 : 4;
  }
  return count;
}

}  // namespace compacton

// The shapes whose sum is a run's initial state.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "host/domain/profile_source.hpp"
#include "host/language/formula.hpp"
#include "host/model/model.hpp"
#include "host/problem/solitary_wave.hpp"
#include "host/waves/solitary_search.hpp"

namespace compacton {

/// What one [initial.NAME] table of one run adds to one real field.
struct InitialPart {
  std::string name;
  std::string shape;
  std::map<std::string, double> numbers;  ///< Its numeric keys.
  std::string text;                       ///< Its formula or path.
  std::string place;
  std::optional<language::Formula> formula;
  std::shared_ptr<const Profile> profile;
  bool has_chain = false;       ///< Of comparisons, in its formula.
  std::optional<double> level;  ///< If it is a constant.
  int field = 0;
  std::shared_ptr<const ProfileSource> source = {};  ///< Of its profile.
  std::string doubt = {};                            ///< About that source, for a warning.
  std::shared_ptr<const FoundWave> found = {};       ///< Of the shape `wave`.
  bool is_exact = false;  ///< That wave is one of the run's own equation, with nothing left out.

  bool is_noise() const { return shape == "noise" || shape == "jitter"; }
  bool is_wave() const { return shape == "compacton" || shape == "blob" || (found && field == 0); }
  /// The one whose wave it is: the model's, or else what that resembles at x0.
  std::shared_ptr<const Equation> equation_in(const Model& model) const {
    const std::shared_ptr<const Equation> resembled =
        model.equation->resembled_at(numbers.at("x0"));
    return resembled ? resembled : model.equation;
  }
  SolitaryWave wave(const Model& model) const {
    if (found) return as_known(found, model.frame_speed);
    return equation_in(model)->waves().wave_of_speed(numbers.at("c")).value();
  }
  double flat_width() const { return number_or("width", 0); }
  double number_or(const std::string& key, double fallback) const {
    return numbers.contains(key) ? numbers.at(key) : fallback;
  }
};

struct Shape {
  std::string name;
  std::vector<std::string> keys;
  void (*add)(const InitialPart&, const Model&, std::vector<double>& u);
  /// Throws InputError for a mistake, and returns a warning or nothing.
  std::string (*check)(const InitialPart&, const Grid&) = nullptr;
  std::vector<std::string> optional_keys = {};
};

/// To add a shape, add it to this list.
const std::vector<Shape>& shapes();
const Shape& shape_named(std::string_view name);

std::vector<InitialPart> without_noise(std::vector<InitialPart> parts);
std::vector<double> sum_of_parts(const std::vector<InitialPart>& parts, const Model& model);
/// The same with its constraints solved.
std::vector<double> initial_state(const std::vector<InitialPart>& parts, const Model& model);

/// Adds one field of a wave that was found, moved on by `travelled`, without its level.
void add_found_wave(const InitialPart& part, double travelled, const Grid& grid,
                    std::vector<double>& u);

/// Adds a wave whose crest is flat from `start` to `start + flat`, wrapped around a ring, or cut
/// off at the ends.
void add_wave(const SolitaryWave& wave, double start, double flat, const Grid& grid,
              std::vector<double>& u);

}  // namespace compacton

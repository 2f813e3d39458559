#include "host/studies/waves/stored_branch.hpp"

#include <fmt/format.h>

#include <algorithm>

// The first list holds the reason why there is no wave, its detail, the branch's end and the
// guess's height. Then each wave has its numbers, its modes, its state and its leading mode.
namespace compacton {
namespace {

constexpr std::size_t lists_a_wave = 5;

/// Stored analyses hold them in this order.
constexpr std::array numbers_of_a_point{&WavePoint::key,          &WavePoint::c,
                                        &WavePoint::c_error,      &WavePoint::omega,
                                        &WavePoint::omega_error,  &WavePoint::height,
                                        &WavePoint::height_error, &WavePoint::level,
                                        &WavePoint::mass,         &WavePoint::growth_rate,
                                        &WavePoint::growth_error, &WavePoint::frequency,
                                        &WavePoint::event_error};

double code_of(auto choice) {
  return static_cast<double>(static_cast<int>(choice));
}

template <class Choice>
Choice choice_of(double code) {
  return static_cast<Choice>(static_cast<int>(code));
}

std::string text_of(WaveDoubt doubt) {
  switch (doubt) {
    case WaveDoubt::lost_on_second_grid:
      return "The wave was not found again on a second grid, so nothing checks it. Try more "
             "points, unless it lies at a fold.";
    case WaveDoubt::lost_on_longer_grid:
      return "The wave was not found again on twice the length, so it may owe its life to this "
             "one. Try a longer grid.";
    case WaveDoubt::no_modes:
      return "No eigenvalue converged. Try a shorter grid.";
    case WaveDoubt::moved_by_rounding:
      return "Rounding alone moves the eigenvalues, as it does under a strong drift between ends. "
             "Try a shorter interval.";
    case WaveDoubt::grid_unsure:
      return "The grid is too coarse to tell whether the wave is stable. Try more points.";
    case WaveDoubt::length_unsure:
      return "The growth depends on the length, so it is not known whether the wave is stable. "
             "Try a longer grid.";
    default:
      return {};
  }
}

std::string text_of(BranchEnd end, const std::string& key, double value) {
  const auto because = [&](std::string_view reason) {
    return fmt::format("The branch ends at {} = {:.6g}: {}", key, value, reason);
  };
  switch (end) {
    case BranchEnd::returned:
      return because("it has turned round, and is back where it started.");
    case BranchEnd::too_long:
      return because("it has as many waves as it may. Start again from here, or raise --steps.");
    case BranchEnd::shrinks:
      return because("the wave shrinks to the flat state.");
    case BranchEnd::fills_ring:
      return because("the wave fills the ring. Try a longer one.");
    case BranchEnd::too_coarse:
      return because("the wave is too sharp for the grid. Try more points.");
    case BranchEnd::flat_top:
      return because("the wave's top becomes flat, and from there it can only widen.");
    case BranchEnd::refused:
      return because("the key cannot go further.");
    case BranchEnd::lost:
      return because("no further wave was found. Try more points.");
    default:
      return {};
  }
}

void add_sentence(std::string& text, const std::string& sentence) {
  text += (text.empty() || sentence.empty() ? "" : " ") + sentence;
}

}  // namespace

NumberLists lists_of(const WaveOutcome& failure) {
  return {{code_of(failure.reason), failure.detail, 0, not_applicable}};
}

NumberLists lists_of(const FollowedBranch& branch, double guessed_height) {
  NumberLists lists{{0, not_applicable, code_of(branch.end), guessed_height}};
  for (const auto& [wave, found] : branch.waves) {
    const WavePoint& point = found.point;
    std::vector<double> numbers{code_of(point.finding), code_of(point.event), code_of(found.doubt),
                                wave.grid.origin, wave.grid.length};
    for (const auto number : numbers_of_a_point) numbers.push_back(point.*number);
    std::vector<double> modes;
    for (const WaveMode& mode : point.modes)
      modes.insert(modes.end(), {mode.eigenvalue.real(), mode.eigenvalue.imag(), mode.error,
                                 code_of(mode.kind), mode.bloch});
    std::vector<double> real;
    std::vector<double> imaginary;
    if (!found.leading_mode.empty()) {
      const std::complex<double> largest = std::ranges::max(
          found.leading_mode, {}, [](std::complex<double> z) { return std::norm(z); });
      for (const std::complex<double> value : found.leading_mode) {
        real.push_back((value / largest).real());
        imaginary.push_back((value / largest).imag() + 0.0);
      }
    }
    lists.insert(lists.end(), {numbers, modes, wave.u, real, imaginary});
  }
  return lists;
}

std::vector<StoredWave> waves_in(const NumberLists& lists, const std::string& key) {
  const std::vector<double>& head = lists.at(0);
  if (lists.size() == 1)
    return {
        {{.warning = why_no_wave(choice_of<NoWave>(head.at(0)), head.at(1))}, 0, 0, {}, {}, {}}};
  std::vector<StoredWave> waves;
  for (std::size_t first = 1; first + lists_a_wave <= lists.size(); first += lists_a_wave) {
    const std::vector<double>& numbers = lists[first];
    WavePoint point{.finding = choice_of<WavePoint::Finding>(numbers.at(0)),
                    .event = choice_of<WavePoint::Event>(numbers.at(1))};
    // At an event the wave is on the verge, and no grid would tell more.
    if (point.event == WavePoint::Event::none)
      point.warning = text_of(choice_of<WaveDoubt>(numbers.at(2)));
    for (std::size_t k = 0; k < numbers_of_a_point.size(); ++k)
      point.*numbers_of_a_point[k] = numbers.at(5 + k);
    const std::vector<double>& modes = lists[first + 1];
    for (std::size_t k = 0; k + 5 <= modes.size(); k += 5)
      point.modes.push_back({{modes[k], modes[k + 1]},
                             modes[k + 2],
                             choice_of<WaveMode::Kind>(modes[k + 3]),
                             modes[k + 4]});
    waves.push_back({std::move(point), numbers[3], numbers[4], lists[first + 2], lists[first + 3],
                     lists[first + 4]});
  }
  if (const double ratio = waves[0].point.height / head.at(3); ratio > 2 || ratio < 0.5)
    add_sentence(waves[0].point.warning,
                 fmt::format("The wave is {:.2g} times as tall as the guess.", ratio));
  WavePoint& last = waves.back().point;
  add_sentence(last.warning, text_of(choice_of<BranchEnd>(head[2]), key, last.key));
  return waves;
}

}  // namespace compacton

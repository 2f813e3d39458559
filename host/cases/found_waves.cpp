#include "host/cases/found_waves.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/input/refuse.hpp"

namespace compacton {
namespace {

GivenHolds holds_of(const InitialPart& part, const Model& model) {
  const auto given = [&](const char* key) {
    return part.numbers.contains(key) ? std::optional(part.numbers.at(key)) : std::nullopt;
  };
  GivenHolds holds{given("c"), given("height"), {}, given("omega")};
  if (!model.fields().named[0].is_complex) {
    if (holds.omega || given("phase"))
      refuse(part.place, "[initial.{}] has omega or phase, but the field is real.", part.name);
    if (holds.speed && holds.height)
      refuse(part.place, "[initial.{}] needs either c or height, to pick its wave.", part.name);
  } else if (holds.omega && holds.height) {
    refuse(part.place, "[initial.{}] needs either omega or height, to pick its wave.", part.name);
  } else if (!holds.speed) {
    holds.speed = 0;
  }
  if (holds.height == 0.0) refuse(part.place, "initial.{}.height must not be zero", part.name);
  return holds;
}

[[noreturn]] void refuse_wave(const InitialPart& part, const WaveOutcome& outcome) {
  std::vector<std::string> asked;
  for (const char* key : {"c", "height", "omega", "level"}) {
    if (part.numbers.contains(key))
      asked.push_back(fmt::format("{} = {}", key, part.numbers.at(key)));
  }
  const std::string advice =
      outcome.reason == NoWave::out_of_reach
          ? fmt::format("The nearest family ends near {:.6g}.", outcome.detail)
      : outcome.reason >= NoWave::only_nearly
          ? why_no_wave(outcome.reason, outcome.detail)
          : "Check the signs and the level, or search from a guess of your own with compacton "
            "waves.";
  refuse(part.place, "no solitary wave of this equation was found with {}. {}",
         fmt::join(asked, ", "), advice);
}

void find_wave_of(InitialPart& part, const BareSystemOf& bare_system, const Model& model) {
  const GivenHolds holds = holds_of(part, model);
  WaveOutcome failure;
  for (const bool is_inviscid : {false, true}) {
    auto [system, is_whole] = bare_system(is_inviscid);
    constexpr algebra::Symbols varying = just(algebra::Symbol::x) | just(algebra::Symbol::t);
    if ((system.graph()[system.typed.root].symbols & varying) != 0) {
      system = frozen_at(std::move(system), part.numbers.at("x0"), model.clock.t_start);
      is_whole = false;
    }
    part.found = solitary_wave(system, holds, part.number_or("level", 0));
    part.is_exact = is_whole;
    if (part.found->outcome.wave) {
      const auto is_open = [&](const Hold& hold) {
        return hold.what == Hold::Of::height
                   ? !holds.height
                   : hold.what == Hold::Of::speed && !holds.speed && !holds.omega;
      };
      if (!part.found->wave().holds.empty() && is_open(part.found->wave().holds[0]))
        refuse(part.place, "[initial.{}] needs either {} or height, to pick its wave.", part.name,
               model.fields().named[0].is_complex ? "omega" : "c");
      if (is_inviscid) part.doubt = "its wave is that of the equation without mu, nu and damping.";
      if (part.found->error > 1e-4)
        part.doubt =
            fmt::format("its wave is known only to {:.0e} of its height.", part.found->error);
      return;
    }
    if (!is_inviscid) failure = part.found->outcome;
  }
  refuse_wave(part, failure);
}

}  // namespace

void find_waves_of_parts(const BareSystemOf& bare_system, RunSpec& run) {
  const Model& model = run.model;
  std::vector<InitialPart> parts;
  std::optional<double> common_level;
  for (InitialPart part : run.parts) {
    if (part.shape != "wave") {
      parts.push_back(std::move(part));
      continue;
    }
    if (part.field != 0) refuse(part.place, "a wave gives every field, so it takes no key field.");
    if (model.grid.is_lattice && std::remainder(part.numbers.at("x0") - model.grid.origin, 1) != 0)
      refuse(part.place, "on a lattice, initial.{}.x0 must be a site.", part.name);
    const double level = part.number_or("level", 0);
    if (common_level.value_or(level) != level)
      refuse(part.place, "[initial.{}] has level = {}, and another wave has {}. They share one.",
             part.name, level, *common_level);
    find_wave_of(part, bare_system, model);
    for (part.field = 0; part.field < model.fields().count(); ++part.field) {
      // The level is added once, and not at all if constant formulas already give it.
      const double own = part.found->wave().level(part.field, true).value;
      double constants = 0;
      for (const InitialPart& other : run.parts)
        constants += other.field == part.field ? other.level.value_or(0) : 0;
      const double noise = 1e-9 * part.found->wave().size();
      const double wanted = part.field == 0 && std::abs(own - level) < noise ? level : own;
      const bool is_given = std::abs(wanted - constants) < noise || std::abs(wanted) < noise;
      part.numbers["added level"] = common_level || is_given ? 0 : wanted;
      parts.push_back(part);
    }
    common_level = level;
  }
  run.parts = std::move(parts);
}

}  // namespace compacton

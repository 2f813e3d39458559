#include <rapidcheck.h>

#include "tests/support/systems.hpp"

namespace compacton::test {
namespace {

/// Tiny, prime, and on both sides of each change in the partition.
rc::Gen<std::size_t> awkward_size() {
  return rc::gen::weightedOneOf<std::size_t>(
      {{3, rc::gen::resize(100, rc::gen::inRange<std::size_t>(1, 70))},
       {1, rc::gen::element<std::size_t>(127, 128, 129, 257, 509, 1031)}});
}

template <class Property>
void holds_for_seeded_cases(Property property) {
  rc::detail::TestParams parameters;
  parameters.seed = 20'260'101;
  parameters.maxSuccess = 200;
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
  std::ostringstream account;
  rc::detail::printResultMessage(result, account);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << account.str();
}

SolveOptions any_cpu_path() {
  return {Solver::cpu, *rc::gen::elementOf(available_instruction_sets())};
}

TEST(Solve, DominantSystemsMatchLapackWithoutItsHelp) {
  holds_for_seeded_cases([](std::uint64_t seed) {
    RandomSystems systems(*awkward_size(), 3, seed, 6);
    const SolveStatus expected = systems.size < 8 ? SolveStatus::pivoted : SolveStatus::solved;
    RC_ASSERT(systems.solve_with(any_cpu_path()) == std::vector(3, expected));
    for (std::size_t s = 0; s < 3; ++s) RC_ASSERT(systems.gap_to_lapack(s) < 1e-14);
  });
}

TEST(Solve, NonDominantSystemsMatchLapack) {
  holds_for_seeded_cases([](std::uint64_t seed) {
    RandomSystems systems(*rc::gen::resize(100, rc::gen::inRange<std::size_t>(5, 70)), 1, seed, 0);
    const SolveStatus status = systems.solve_with(any_cpu_path())[0];
    RC_ASSERT(status == SolveStatus::solved || status == SolveStatus::pivoted);
    RC_ASSERT(systems.gap_to_lapack(0) < 1e-8);
  });
}

/// The fast path multiplies two entries, which then overflows or underflows.
TEST(Solve, HugeAndTinyEntriesMatchLapack) {
  for (const double scale : {1e-200, 1e-156, 1e156, 1e200}) {
    RandomSystems systems(129, 1, 7, 6);
    for (std::vector<double>& band : systems.bands) {
      for (double& entry : band) entry *= scale;
    }
    systems.solve_with({});
    EXPECT_LT(systems.gap_to_lapack(0), 1e-13) << scale;
  }
}

TEST(Solve, ZeroPivotsFallBackOnPivoting) {
  holds_for_seeded_cases([](std::uint64_t seed) {
    RandomSystems systems(*awkward_size() + 4, 1, seed, 6);
    std::swap(systems.bands[2], systems.bands[3]);
    std::fill(systems.bands[2].begin(), systems.bands[2].end(), 0);
    RC_ASSERT(systems.solve_with(any_cpu_path())[0] == SolveStatus::pivoted);
    RC_ASSERT(systems.gap_to_lapack(0) < 1e-13);
  });
}

TEST(Solve, SingularSystemsAreNamedAndLeaveTheirNeighboursAlone) {
  holds_for_seeded_cases([](std::uint64_t seed, bool consistent) {
    RandomSystems systems(*awkward_size() + 7, 3, seed, 6);
    systems.make_singular(1);
    if (consistent) std::fill_n(&systems.rhs[systems.size], systems.size, 0);
    const std::vector expected{SolveStatus::solved, SolveStatus::singular, SolveStatus::solved};
    RC_ASSERT(systems.solve_with(any_cpu_path()) == expected);
    RC_ASSERT(std::isnan(systems.solutions[systems.size]));
    RC_ASSERT(systems.gap_to_lapack(2) < 1e-14);
  });
}

TEST(Solve, NanAndInfinityAreNamed) {
  holds_for_seeded_cases([](std::uint64_t seed, bool infinite) {
    RandomSystems systems(*awkward_size(), 2, seed, 6);
    std::vector<double>& spoilt = seed % 6 < 5 ? systems.bands[seed % 6] : systems.rhs;
    spoilt[seed % systems.size] = infinite ? HUGE_VAL : std::nan("");
    RC_ASSERT(systems.solve_with(any_cpu_path())[0] == SolveStatus::non_finite);
    RC_ASSERT(systems.gap_to_lapack(1) < 1e-14);
  });
}

TEST(Solve, ARingTooLargeForTheCacheMatchesLapack) {
  RandomSystems systems(70'001, 1, 1, 6);
  EXPECT_EQ(systems.solve_with({})[0], SolveStatus::solved);
  EXPECT_LT(systems.gap_to_lapack(0), 1e-14);
}

/// Two thirds of the ring are a chain whose ends feel each other the more, the less its `excess`.
RandomSystems partly_long_ranged(std::size_t size, std::uint64_t seed, double excess) {
  RandomSystems systems(size, 1, seed, 6);
  const std::array<double, 5> chain{-0.25, -1, 2.5 + excess, -1, -0.25};
  for (int k = 0; k < 5; ++k) std::fill_n(systems.bands[k].begin(), 2 * size / 3, chain[k]);
  return systems;
}

TEST(Solve, CouplingsThatDecayAtAnyRateMatchLapack) {
  holds_for_seeded_cases([](std::uint64_t seed) {
    const double excess = std::ldexp(1.0, -static_cast<int>(seed % 10));
    RandomSystems systems = partly_long_ranged(250 + seed % 4000, seed, excess);
    RC_ASSERT(systems.solve_with(any_cpu_path())[0] == SolveStatus::solved);
    RC_ASSERT(systems.gap_to_lapack(0) < 1e-15 * 5 / excess);
  });
}

TEST(SameBits, EvenInZerosWhereOnlySomeCouplingsAreTruncated) {
  RandomSystems systems = partly_long_ranged(2003, 1, 1e-3);
  for (double& value : systems.rhs) value *= 0;
  const auto signs_on = [&](InstructionSet set) {
    EXPECT_EQ(systems.solve_with({Solver::cpu, set})[0], SolveStatus::solved);
    std::vector<int> signs(systems.size);
    std::ranges::transform(systems.solutions, signs.begin(),
                           [](double x) { return std::signbit(x); });
    return signs;
  };
  for (const InstructionSet set : available_instruction_sets()) {
    EXPECT_EQ(signs_on(set), signs_on(InstructionSet::portable));
  }
}

TEST(Solve, RefusesArraysOfDifferentLengths) {
  RandomSystems systems(9, 2, 1, 6);
  systems.bands[4].pop_back();
  EXPECT_THAT(message_of([&] { systems.solve_with({}); }), HasSubstr("one length"));
}

TEST(Factored, ServeManyRightHandSidesWithTheSameBitsEverywhere) {
  holds_for_seeded_cases([](std::uint64_t seed, bool is_long_ranged) {
    RandomSystems systems = is_long_ranged ? partly_long_ranged(250 + seed % 2000, seed, 0.1)
                                           : RandomSystems(*awkward_size() + 7, 3, seed, 6);
    const std::size_t count = systems.rhs.size() / systems.size;
    FactoredSystems factors = systems.factored(any_cpu_path());
    FactoredSystems portable = systems.factored({Solver::cpu, InstructionSet::portable});
    for (int round = 0; round < 3; ++round) {
      RC_ASSERT(factors.solve(systems.rhs, systems.solutions) ==
                std::vector(count, SolveStatus::solved));
      for (std::size_t s = 0; s < count; ++s) RC_ASSERT(systems.gap_to_lapack(s) < 5e-14);
      std::vector<double> unchecked(systems.rhs.size());
      portable.solve_unchecked(systems.rhs, unchecked);
      RC_ASSERT(unchecked == systems.solutions);
      systems.rhs = unchecked;
    }
  });
}

TEST(Factored, AreCheckedLikeASingleSolve) {
  holds_for_seeded_cases([](std::uint64_t seed) {
    RandomSystems systems(*awkward_size() + 7, 4, seed, 6);
    systems.make_singular(0);
    std::swap_ranges(&systems.bands[2][systems.size], &systems.bands[2][2 * systems.size],
                     &systems.bands[3][systems.size]);
    std::fill_n(&systems.bands[2][systems.size], systems.size, 0);
    systems.rhs[2 * systems.size] = HUGE_VAL;
    FactoredSystems factors = systems.factored(any_cpu_path());
    const std::vector expected{SolveStatus::singular, SolveStatus::pivoted, SolveStatus::non_finite,
                               SolveStatus::solved};
    RC_ASSERT(factors.solve(systems.rhs, systems.solutions) == expected);
    factors.solve_unchecked(systems.rhs, systems.solutions);
    RC_ASSERT(std::isnan(systems.solutions[0]));
    RC_ASSERT(systems.gap_to_lapack(1) < 1e-13);
  });
}

TEST(Factored, TakeOtherMatricesOfAnySize) {
  FactoredSystems factors = RandomSystems(30, 2, 1, 6).factored({});
  for (const std::size_t size : {30, 5, 70'001}) {
    RandomSystems systems(size, 1, 2, 6);
    const auto& bands = systems.bands;
    factors.refactor({size, {bands[0], bands[1], bands[2], bands[3], bands[4]}, {}});
    EXPECT_EQ(factors.solve(systems.rhs, systems.solutions)[0],
              size < 8 ? SolveStatus::pivoted : SolveStatus::solved);
    EXPECT_LT(systems.gap_to_lapack(0), 1e-14);
  }
  std::vector<double> short_one(3);
  EXPECT_THAT(message_of([&] { factors.solve(short_one, short_one); }), HasSubstr("one length"));
}

}  // namespace
}  // namespace compacton::test

#include "host/studies/driver/analysis.hpp"

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

/// Starting again would give the same table, so this looks at where the analysis first pauses.
TEST(Analysis, OneThatAReleaseLeftUnfinishedGoesOnFromItsStep) {
  const std::filesystem::path samples = COMPACTON_SOURCE "/tests/samples/04079b1";
  const Sweep::Contents sweep(Case::from_file(samples / "chaos.toml"));
  const FolderLayout layout{samples / "lyapunov-interrupted"};
  const std::string question = "lyapunov 1: 2 -1";
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    const RunSpec run = sweep.run(i);
    const StoredAnalysis stored = read_analysis(layout.analysis(run.id), question).value();
    const kernels::RunState& state = stored.state.value();
    EXPECT_GT(state.progress.step, 0);
    EXPECT_EQ(state.progress.control.times[0] > 0, run.model.clock.is_adaptive());

    const ScratchFolder folder;
    const auto save = [&](const StoredAnalysis& paused) {
      write_analysis(folder / "paused", question, paused, Durability::unsynced);
    };
    const std::atomic<bool> stop = true;
    EXPECT_THROW(analysis_for(question)->analyse(run, {.stop = &stop}, {stored, 60, save}),
                 Interrupted);
    StoredAnalysis paused = read_analysis(folder / "paused", question).value();
    ASSERT_THAT(paused.lists.back(), testing::IsEmpty());  // That release did not check its steps.
    paused.lists.pop_back();
    EXPECT_EQ(paused.lists, stored.lists);
    EXPECT_EQ(paused.state.value().levels, state.levels);
    EXPECT_EQ(paused.state.value().progress.step, state.progress.step);
    EXPECT_EQ(paused.state.value().progress.control.dt, state.progress.control.dt);
  }
}

TEST(Analysis, AQuestionOfAnotherVersionIsRefused) {
  EXPECT_THROW(analysis_for("lyapunov 0: 2 -1"), InputError);
}

}  // namespace
}  // namespace compacton::test

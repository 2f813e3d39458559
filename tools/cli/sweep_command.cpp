#include "tools/cli/sweep_command.hpp"

#include <fmt/format.h>

#include <atomic>
#include <charconv>
#include <csignal>

#include "compacton/error.hpp"
#include "tools/cli/launcher.hpp"

namespace compacton::cli {
namespace {

std::atomic<int> caught_signal = 0;

void on_signal(int number) {
  if (caught_signal.exchange(number) == SIGINT && number == SIGINT) std::_Exit(128 + number);
  TableRescue::arm();
}

void install_handlers() {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1}) std::signal(number, on_signal);
}

bool was_signalled() {
  return caught_signal != 0;
}

Shard parse_shard(const std::string& text) {
  Shard shard;
  if (text.empty()) return shard;
  const char* end = text.data() + text.size();
  const auto index = std::from_chars(text.data(), end, shard.index);
  if (index.ec == std::errc() && *index.ptr == '/') {
    const auto count = std::from_chars(index.ptr + 1, end, shard.count);
    if (count.ec == std::errc() && count.ptr == end) return shard;
  }
  throw InputError(fmt::format("--shard {}: write I/N, such as 0/8. Shards count from 0.", text));
}

}  // namespace

void SweepCommand::declare(CLI::App& command, const std::string& ending) {
  command.add_option("CASE", case_file_, "The case file")->required();
  command.add_option("OVERRIDE", overrides_, "Overrides the file. KEY=A,B sweeps.")
      ->type_name("KEY=VALUE");
  command.add_option("--out", out_,
                     "The result folder (default: results/<case name>" + ending + ")");
  command.add_option("--backend", backend_, "Where to run (default: auto)")
      ->check(CLI::IsMember({"auto", "cpu", "cuda"}));
  command
      .add_option("--threads", options_.hardware.threads,
                  "CPU threads (default: every core allowed)")
      ->check(CLI::Range(1, 4096));
  command.add_option("--instructions", instructions_, "The CPU path (default: the widest)")
      ->check(CLI::IsMember({"portable", "avx2", "avx512"}));
  command
      .add_option("--partition", partition_,
                  "How a ring is cut. With device, the CPU gets a GPU's bits.")
      ->check(CLI::IsMember({"cpu", "device"}));
  command
      .add_option("--checkpoint-every", options_.checkpoint_seconds,
                  "Seconds between checkpoints (default: 60)")
      ->check(CLI::Range(0.0, 1e9));
  command.add_flag("--recompute", options_.recompute,
                   "Discard the folder's results, and start again");
  command
      .add_flag("--verify", verify_,
                "Measure each run's errors from dx, dt and mu, and its sensitivity")
      ->group("");
  command.add_flag("--quiet", quiet_, "Show no progress and no notes");
}

void SweepCommand::offer_verify(CLI::App& command) {
  command.get_option("--verify")->group(command.get_option("--quiet")->get_group());
  can_verify_ = true;
}

void SweepCommand::declare_shard(CLI::App& command) {
  command.add_option("--shard", shard_, "Run part I of N, counted from 0")->type_name("I/N");
}

int SweepCommand::execute(const std::function<int(const Case&, RunOptions&)>& lead) {
  const std::string idle_cores = idle_cores_warning();
  Cluster cluster;
  if (cluster.rank() != 0) {
    install_handlers();
    cluster.serve(was_signalled);
    return 0;
  }
  options_.cluster = &cluster;
  options_.should_stop = was_signalled;
  if (backend_ != "auto")
    options_.hardware.backend = backend_ == "cpu" ? BackendChoice::cpu : BackendChoice::cuda;
  for (const InstructionSet set :
       {InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}) {
    if (name_of(set) == instructions_) options_.hardware.instructions = set;
  }
  if (!partition_.empty())
    options_.hardware.partition = partition_ == "cpu" ? RingPartition::cpu : RingPartition::device;
  if (!quiet_)
    options_.on_progress = [this](const ProgressReport& report) { display_.show(report); };
  options_.on_note = [this](const std::string& text) {
    if (!quiet_ || text.starts_with("warning")) display_.note(text);
  };
  // An error is printed before the other ranks are dismissed, since a launcher may then end us.
  return guarded([&] {
    if (!idle_cores.empty() && options_.hardware.threads == 0) display_.note(idle_cores);
    if (lone_copies() > 1 && shard_.empty()) {
      const std::string alone = fmt::format(
          "srun has started {} copies without PMI, and each would run the whole sweep. Use srun "
          "--mpi=pmix, mpirun, or --shard.",
          lone_copies());
      // Each copy may have been given a case and a folder of its own.
      if (out_.empty()) throw InputError(alone);
      display_.note("warning: " + alone);
    }
    Case source = Case::from_file(case_file_);
    for (const std::string& assignment : overrides_) source.apply(assignment);
    if (verify_ && !can_verify_)
      display_.note("warning: --verify has no effect here. Only run and threshold take it.");
    if (verify_) source.set("study.verify", "true");
    options_.shard = parse_shard(shard_);
    try {
      return lead(source, options_);
    } catch (...) {
      display_.clear();
      throw;
    }
  });
}

std::filesystem::path SweepCommand::folder(const std::string& name) const {
  if (!out_.empty()) return out_;
  const auto [index, count] = options_.shard;
  return std::filesystem::path("results") /
         (shard_.empty() ? name : fmt::format("{}.shard-{}-of-{}", name, index, count));
}

void SweepCommand::link_study(const std::string& name, const std::filesystem::path& study) const {
  unlink_study(name);
  std::error_code taken;
  if (out_.empty() && shard_.empty())
    std::filesystem::create_directory_symlink(study.filename(), folder(name), taken);
}

void SweepCommand::unlink_study(const std::string& name) const {
  std::error_code no_link;
  const std::string target = std::filesystem::read_symlink(folder(name), no_link);
  for (const char* study : {".threshold-", ".converge", ".floquet", ".lyapunov", ".waves"}) {
    if (out_.empty() && target.starts_with(name + study)) std::filesystem::remove(folder(name));
  }
}

bool SweepCommand::takes_as_override(const std::string& word) {
  if (word.find('=') == std::string::npos) return false;
  overrides_.push_back(word);
  return true;
}

void SweepCommand::catch_signals(const std::filesystem::path& results) {
  if (was_launched()) rescue_.emplace(results);
  install_handlers();
}

int SweepCommand::interrupted(const Summary& summary) {
  display_.note(fmt::format("Interrupted with {} finished. The same command continues from here.",
                            counted(summary.runs.size(), "run")));
  return 128 + (was_signalled() ? caught_signal.load() : SIGTERM);
}

}  // namespace compacton::cli

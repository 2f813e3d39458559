#include "host/machine/control_group.hpp"

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

TEST(ControlGroups, NestedLimitsOfBothVersionsAreFound) {
  const ScratchFolder root;
  const auto put = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root / name).parent_path());
    root.write(name, text);
  };
  put("proc/self/cgroup",
      "4:cpuset:/other\n3:cpu,cpuacct:/slurm/job/step\n2:memory:/slurm/job/step\n0::/user\n");
  EXPECT_TRUE(std::isinf(control_group_limit(core_limit, root / "")));
  put("sys/fs/cgroup/cpu,cpuacct/slurm/job/cpu.cfs_quota_us", "300000");
  put("sys/fs/cgroup/cpu,cpuacct/slurm/job/cpu.cfs_period_us", "100000");
  put("sys/fs/cgroup/cpu,cpuacct/slurm/job/step/cpu.cfs_quota_us", "-1");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712");
  put("sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "1000");
  EXPECT_EQ(control_group_limit(core_limit, root / ""), 3);
  EXPECT_EQ(control_group_limit(memory_limit, root / ""), 1000);
  put("sys/fs/cgroup/user/cpu.max", "200000 100000");
  EXPECT_EQ(control_group_limit(core_limit, root / ""), 2);
}

}  // namespace
}  // namespace compacton::test

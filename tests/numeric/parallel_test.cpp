#include <fetkit/numeric/parallel.hpp>

#include <stdexcept>
#include <string>
#include <vector>

#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/numeric/impl/parallel.hpp>

#include "support/catch.hpp"

namespace {

TEST_CASE("the parallel loop visits each index once", "[parallel]") {
    std::vector<int> visits(1000);
    fetkit::parallel_for(visits.size(), 7,
                         [&](std::size_t index, std::size_t worker) { visits[index] += worker < 7 ? 1 : 9; });
    CHECK(visits == std::vector<int>(1000, 1));
}

TEST_CASE("the parallel loop rethrows the exception of the lowest index", "[parallel]") {
    const auto body = [](std::size_t index, std::size_t /*worker*/) {
        if (index >= 40) throw std::runtime_error(std::to_string(index));
    };
    CHECK_THROWS_WITH(fetkit::parallel_for(1000, 4, body), "40");
}

TEST_CASE("the default thread count follows the lowest cgroup quota") {
    const fetkit::detail::ScratchFolder folder;
    const std::string here = folder.path().string();
    const auto cpus = [&] { return fetkit::detail::cgroup_cpus(here); };
    CHECK(cpus() == fetkit::detail::no_cpu_limit);
    SECTION("version 2, with the quota on a parent") {
        folder.write("mountinfo", "30 23 0:26 / " + here + "/v2 rw,nosuid shared:4 - cgroup2 cgroup2 rw\n");
        folder.write("cgroup", "0::/batch/job\n");
        folder.write("v2/batch/job/cpu.max", "max 100000\n");
        CHECK(cpus() == fetkit::detail::no_cpu_limit);
        folder.write("v2/batch/cpu.max", "250000 100000\n");
        CHECK(cpus() == 3);
    }
    SECTION("version 1, in a container") {
        folder.write("mountinfo", "33 32 0:30 /docker/a " + here + "/v1 ro - cgroup cgroup rw,cpu,cpuacct\n");
        folder.write("cgroup", "3:cpuset:/other\n2:cpu,cpuacct:/docker/a/job\n0::/\n");
        folder.write("v1/cpu.cfs_quota_us", "-1\n");
        folder.write("v1/cpu.cfs_period_us", "100000\n");
        CHECK(cpus() == fetkit::detail::no_cpu_limit);
        folder.write("v1/job/cpu.cfs_quota_us", "100000\n");
        folder.write("v1/job/cpu.cfs_period_us", "50000\n");
        CHECK(cpus() == 2);
    }
}

#ifdef __linux__
TEST_CASE("the default thread count follows the CPU affinity") {
    cpu_set_t usual{};
    REQUIRE(::sched_getaffinity(0, sizeof(usual), &usual) == 0);
    CHECK(fetkit::thread_count(0) <= static_cast<std::size_t>(CPU_COUNT(&usual)));
    cpu_set_t one{};
    CPU_SET(static_cast<std::size_t>(::sched_getcpu()), &one);
    REQUIRE(::sched_setaffinity(0, sizeof(one), &one) == 0);
    CHECK(fetkit::detail::affinity_cpus() == 1);
    ::sched_setaffinity(0, sizeof(usual), &usual);
}
#endif

}  // namespace

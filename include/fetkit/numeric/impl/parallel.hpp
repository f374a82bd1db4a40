#pragma once
/// How many CPUs a process may use. A batch system or a container grants fewer than the machine has, by CPU affinity or
/// by a cgroup's quota of CPU time, and more threads than that only take turns.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/parallel.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <fstream>
#include <limits>
#include <locale>
#include <sstream>
#include <string>
#include <thread>

#ifdef __linux__
#include <sched.h>
#include <unistd.h>
#endif

namespace fetkit::inline FETKIT_ISA::detail {

inline constexpr std::size_t no_cpu_limit = std::numeric_limits<std::size_t>::max();

/// One cgroup's quota in CPUs, rounded up. Version 2 holds "QUOTA PERIOD" or "max PERIOD" in one file; version 1 has a
/// file for each, and -1 for no quota.
[[nodiscard]] inline std::size_t cgroup_quota(const std::string& folder, bool version_2) {
    long long quota = 0;
    long long period = 0;
    std::ifstream file;
    file.imbue(std::locale::classic());
    file.open(folder + (version_2 ? "/cpu.max" : "/cpu.cfs_quota_us"));
    file >> quota;
    if (!version_2) {
        file.close();
        file.open(folder + "/cpu.cfs_period_us");
    }
    file >> period;
    return quota > 0 && period > 0 ? static_cast<std::size_t>((quota - 1) / period + 1) : no_cpu_limit;
}

[[nodiscard]] inline bool lists_cpu(const std::string& names) {
    return (',' + names + ',').find(",cpu,") != std::string::npos;
}

/// The process's place in a hierarchy, from lines "ID:CONTROLLERS:PATH". Version 2 names no controllers.
[[nodiscard]] inline std::string cgroup_path(const std::string& process_folder, bool version_2) {
    std::ifstream file(process_folder + "/cgroup");
    for (std::string id, controllers, path;
         std::getline(file, id, ':') && std::getline(file, controllers, ':') && std::getline(file, path);) {
        if (version_2 ? controllers.empty() : lists_cpu(controllers)) return path;
    }
    return "/";
}

/// The lowest quota of the process's cgroups and of those above them.
/// @param process_folder  holds the files `cgroup` and `mountinfo` of proc(5)
[[nodiscard]] inline std::size_t cgroup_cpus(const std::string& process_folder = "/proc/self") {
    std::size_t cpus = no_cpu_limit;
    std::ifstream mounts(process_folder + "/mountinfo");
    for (std::string line; std::getline(mounts, line);) {
        // ID PARENT DEVICE ROOT FOLDER ... - TYPE SOURCE OPTIONS
        const std::size_t type = line.find(" - cgroup");
        if (type == std::string::npos) continue;
        const bool version_2 = line.find(" - cgroup2 ") == type;
        if (!version_2 && !lists_cpu(line.substr(line.rfind(' ') + 1))) continue;
        std::string skipped;
        std::string root;
        std::string folder;
        std::istringstream(line) >> skipped >> skipped >> skipped >> root >> folder;
        // A container sees only the part of the hierarchy under `root`.
        std::string path = cgroup_path(process_folder, version_2);
        if (root != "/") path = (path + '/').starts_with(root + '/') ? path.substr(root.size()) : "";
        for (; path.starts_with('/'); path.erase(path.rfind('/'))) {
            cpus = std::min(cpus, cgroup_quota(folder + path, version_2));
        }
        cpus = std::min(cpus, cgroup_quota(folder, version_2));
    }
    return cpus;
}

[[nodiscard]] inline std::size_t affinity_cpus() {
#ifdef __linux__
    std::array<cpu_set_t, 8> sets{};  // The kernel refuses a mask with fewer bits than it has CPUs; this has 8192.
    if (::sched_getaffinity(::getpid(), sizeof(sets), sets.data()) == 0) {
        return static_cast<std::size_t>(CPU_COUNT_S(sizeof(sets), sets.data()));
    }
#endif
    return std::thread::hardware_concurrency();
}

FETKIT_ENTRY std::size_t usable_cpus() {
    static const std::size_t cpus = std::min(affinity_cpus(), cgroup_cpus());
    return cpus;
}

}  // namespace fetkit::inline FETKIT_ISA::detail

# Sourced by every stage. A stage runs from any folder, installs what it needs and fails with a status other than 0.
set -euo pipefail
source "$(dirname -- "${BASH_SOURCE[0]}")/../.cmake/build.sh"
cd "$root"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
warnings=(-Wall -Wextra -Wconversion -Werror -Wno-init-self) # As in .cmake/programs.cmake.

# The native build with everything switched on, which the stages share with the three run scripts.
configure_all() {
    require "${test_packages[@]}" libbenchmark-dev pkg-config
    configure native FETKIT_WERROR=ON FETKIT_BUILD_EXAMPLES=ON BUILD_TESTING=ON FETKIT_BUILD_BENCHMARKS=ON \
        CMAKE_EXPORT_COMPILE_COMMANDS=ON
}

# Leaves the program built with MPI as $scratch/fetkit, and build/bin/fetkit without it. One source file differs.
build_mpi_program() {
    local status=0
    configure native FETKIT_WITH_MPI=ON
    compile fetkit_program && cp "$build/bin/fetkit" "$scratch/fetkit" || status=1
    configure native FETKIT_WITH_MPI=OFF
    compile fetkit_program
    return $status
}

# Sets $flags to what compiles a file against the checkout without CMake.
find_flags() {
    require "${library_packages[@]}" pkg-config
    read -ra flags <<<"$(pkg-config --cflags eigen3 | sed 's/-I/-isystem /')"
    flags+=(-std=c++20 "-I$root/include" -pthread)
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local log
    log=$(mktemp -p "$scratch")
    "$@" >"$log" 2>&1 </dev/null || { echo "failed: $*" && tail -n 60 "$log" && return 1; }
}

# each COMMAND...: runs it with each line of standard input as its last argument, on all cores.
each() { xargs -r -d '\n' -n 1 -P "$jobs" "$@"; }

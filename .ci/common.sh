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
    configure native FETKIT_WERROR=ON FETKIT_BUILD_EXAMPLES=ON BUILD_TESTING=ON FETKIT_BUILD_BENCHMARKS=ON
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

# Sets $flags for g++ at -O0 and for this CPU, with the third-party headers precompiled, and $kernels to what such a file
# links. For stages that compile many small programs.
precompile() {
    find_flags
    flags+=("${warnings[@]}" -march=native -DFETKIT_COMPILED)
    kernels=("$build/libfetkit_compiled.a" "$build/libfetkit_deck_kernels.a")
    cp .cmake/third_party.hpp "$scratch"
    g++ "${flags[@]}" -x c++-header "$scratch/third_party.hpp"
    flags+=(-Winvalid-pch -include "$scratch/third_party.hpp")
}

# merge_programs FILE...: prints them as one translation unit, each in a namespace, so that their headers are read once.
merge_programs() {
    local source count=0
    grep -h '^#include' "$@" | awk '!seen[$2]++'
    for source; do
        printf 'namespace program_%d {\n#line 1 "%s"\n' $((++count)) "$source"
        # Only the real main may leave its return out.
        sed -e 's/^#include.*//; s/^extern "C" //' -e '/^int main(.*{$/,/^}/s/^}/    return 0; }/' "$source"
        echo '}'
    done
}

# public_headers FILE...: those that declare something outside fetkit::detail, or only list other headers.
public_headers() {
    awk 'FNR == 1 { hidden = 0; files[FILENAME] }
         /^namespace / { declares[FILENAME] }
         /^namespace .*detail/ { hidden = 1 }
         /^} +\/\/ namespace .*detail/ { hidden = 0 }
         !hidden && /^(\[\[|inline |class |struct |enum |using |template |constexpr |concept |void )/ { public[FILENAME] }
         END { for (file in files) if (file in public || !(file in declares)) print file }' "$@" | sort
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local log
    log=$(mktemp -p "$scratch")
    "$@" >"$log" 2>&1 </dev/null || { echo "failed: $*" && tail -n 60 "$log" && return 1; }
}

# each COMMAND...: runs it with each line of standard input as its last argument, on all cores.
each() { xargs -r -d '\n' -n 1 -P "$jobs" "$@"; }

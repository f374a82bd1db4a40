# Sourced by examples/run, tests/run, benchmarks/run and .ci/: installs what is missing, configures and builds.
# All of its talk goes to standard error, and the caller's working directory is kept.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}
library_packages=(g++ cmake ninja-build libeigen3-dev libboost-dev)
program_packages=("${library_packages[@]}" libcli11-dev nlohmann-json3-dev)
test_packages=("${program_packages[@]}" catch2 ngspice gnuplot-nox locales)

has_command() { command -v "$1" >/dev/null; }

has_header() {
    local prefix prefixes
    IFS=: read -ra prefixes <<<"/usr:/usr/local:/opt/homebrew:${CONDA_PREFIX:-/usr}:${CMAKE_PREFIX_PATH:-/usr}"
    for prefix in "${prefixes[@]}"; do
        [[ -e $prefix/include/$1 ]] && return 0
    done
    return 1
}

# Whether what a Debian package provides is here, however it was installed.
has_package() {
    case $1 in
    g++) has_command "${CXX:-c++}" ;;
    ninja-build) has_command ninja ;;
    gnuplot-nox) has_command gnuplot ;;
    qemu-user) has_command qemu-aarch64 ;;
    libeigen3-dev) has_header eigen3/Eigen/Core ;;
    libboost-dev) has_header boost/math/special_functions/erf.hpp ;;
    libcli11-dev) has_header CLI/CLI.hpp ;;
    nlohmann-json3-dev) has_header nlohmann/json.hpp ;;
    libbenchmark-dev) has_header benchmark/benchmark.h ;;
    catch2) has_header catch2 ;;
    locales) [[ -e /usr/share/i18n/locales/tr_TR ]] ;;
    *) has_command "$1" || [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]] ;;
    esac
}

# require PACKAGE...: installs the missing ones with apt, or names them and fails.
require() {
    local package missing=() as_root=(env)
    for package; do has_package "$package" || missing+=("$package"); done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo env)
    if ! has_command apt-get || ! has_command "${as_root[0]}"; then
        echo "Missing (by their Debian names): ${missing[*]}. Install them and run this again." >&2
        return 1
    fi
    echo "Installing ${missing[*]}" >&2
    # One unreachable source fails the update, yet the packages may be had from the others.
    "${as_root[@]}" apt-get update -qq >&2 </dev/null || true
    "${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o DPkg::Lock::Timeout=120 "${missing[@]}" >&2 </dev/null
}

# configure PRESET [OPTION=VALUE...]: sets $build to the preset's folder, and runs CMake if the folder is new or an
# option differs. Options stay set, so the scripts share one folder and compile nothing twice.
configure() {
    local preset=$1 option options=() fresh=(-DBUILD_TESTING=OFF)
    shift
    build=$root/build/$preset
    [[ $preset == native ]] && build=$root/build && set -- FETKIT_ARCH=native "$@"
    local cache=$build/CMakeCache.txt
    if [[ -f $build/build.ninja ]] && grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache"; then
        fresh=()
    elif [[ -f $cache ]]; then # Made by another generator or in another place, or left by a failure.
        rm -rf "$cache" "$build/CMakeFiles"
    fi
    for option; do
        if ((${#fresh[@]})) || ! grep -qx "${option%%=*}:[A-Z]*=${option#*=}" "$cache"; then options+=("-D$option"); fi
    done
    ((${#fresh[@]} + ${#options[@]})) || return 0
    alone cmake -S "$root" --preset "$preset" --log-level=WARNING ${fresh[@]+"${fresh[@]}"} \
        ${options[@]+"${options[@]}"} >/dev/null
}

# compile TARGET...: builds in $build, silently if there is nothing to do.
compile() {
    alone ninja -C "$build" -j "$jobs" "$@" </dev/null |
        { grep --line-buffered -vE '^ninja: (Entering|no work)|Re-checking globbed' || true; } >&2
}

# Two scripts started together take turns in the build folder.
alone() {
    mkdir -p "$build"
    if has_command flock; then flock "$build/.lock" "$@"; else "$@"; fi
}

# Tests run in other folders, so a relative path to the reference data would be lost.
if [[ -n ${FETKIT_DATA:-} && $FETKIT_DATA != /* ]]; then export FETKIT_DATA=$PWD/$FETKIT_DATA; fi

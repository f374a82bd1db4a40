"""usage: header_plan.py INCLUDE_FOLDER PATTERN CLANG_COMMAND...

Prints a Ninja file that compiles each of the library's headers alone, and with FETKIT_COMPILED too if it names that.

Most of the time would go into parsing the same includes again and again. So some headers are precompiled, and each of
the others starts from the costliest of those that it includes. That adds nothing which it does not include itself, and
so hides no omission. None is read on top of another, on which clang 14 crashes.
"""

import functools
import pathlib
import re
import shlex
import sys

folder = pathlib.Path(sys.argv[1]).resolve()
texts = {str(path.relative_to(folder)): path.read_text() for path in sorted(folder.rglob("*.hpp"))}
del texts["fetkit/mpi.hpp"]


@functools.cache
def includes(header: str, compiled: bool) -> list[str]:
    """What it is sure to include. Of the conditions, only those on the compiled kernels are known here."""
    found: list[str] = []
    taken: list[bool] = []
    for line in texts.get(header, "").splitlines():
        if line.startswith("#if"):
            taken.append(not compiled and line in ("#ifndef FETKIT_COMPILED", "#ifndef FETKIT_EXTERN_KERNELS"))
        elif line.startswith("#el"):
            taken[-1] = False
        elif line.startswith("#endif"):
            taken.pop()
        elif all(taken):
            found += re.findall(r"^#include <(.*)>", line)
    return found


@functools.cache
def reach(header: str, compiled: bool) -> set[str]:
    reached, waiting = {header}, [header]
    while waiting:
        new = set(includes(waiting.pop(), compiled)) - reached
        reached |= new
        waiting += new
    return reached


@functools.cache
def cost(header: str, compiled: bool) -> int:
    """Rough, in bytes of our own code that take as long to parse."""

    def foreign(name: str) -> int:
        return 200_000 if "/" in name else 15_000

    return sum(len(texts[name]) if name in texts else foreign(name) for name in reach(header, compiled))


def choose_bases(headers: list[str], compiled: bool) -> dict[str, str]:
    """For each header, the precompiled one to start from. They are added while one saves more than it costs."""
    # An interface and its impl/ include each other, and neither may lean on the other.
    users = {
        base: [h for h in headers if base in reach(h, compiled) and h not in reach(base, compiled)] for base in texts
    }
    chosen: dict[str, str] = {}

    def saved(header: str) -> int:
        return cost(chosen[header], compiled) if header in chosen else 0

    def gain(base: str) -> int:
        own = cost(base, compiled)
        return sum(max(0, own - saved(user)) for user in users[base]) - saved(base) - own // 2

    while gain(best := max(texts, key=gain)) > 0:
        chosen |= {user: best for user in users[best] if saved(user) < cost(best, compiled)} | {best: best}
    return chosen


# As a precompiled header its whole text is checked, but Eigen's templates are not instantiated, which halves the time.
clang = shlex.join([*sys.argv[3:], "-x", "c++-header", "-fno-pch-instantiate-templates"])
for rule, output in (("precompile", "$out"), ("check", "/dev/null")):
    print(f"rule {rule}")
    print(f"  command = echo '#include <$header>' >$out.hpp && {clang} $options $out.hpp -o {output}")
for compiled, mode, macro in ((False, "whole", ""), (True, "compiled", "-DFETKIT_COMPILED")):
    headers = [h for h in texts if re.search(sys.argv[2], h) and (not compiled or "FETKIT_COMPILED" in texts[h])]
    chosen = choose_bases(headers, compiled)
    bases = set(chosen.values())
    for header in sorted(bases | set(headers), key=lambda h: (h not in bases, -cost(h, compiled))):
        base = f"{mode}/{chosen[header]}.pch" if header in chosen and header not in bases else ""
        print(f"build {mode}/{header}.pch: {'precompile' if header in bases else 'check'} {base}")
        print(f"  header = {header}")
        print(f"  options = {macro} {'-include-pch ' + base if base else ''}")

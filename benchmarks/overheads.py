"""What a user waits for besides the search: compilation, start-up, wrap-up, Ctrl-C and memory.

    python benchmarks/overheads.py DATA

Needs Linux or macOS. Each command runs in a process of its own.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import lockroute

FIRST_CALL = """
import lockroute, sys, time
shift = lockroute.read(sys.argv[1])
began = time.perf_counter()
lockroute.solve(shift, seconds=1)
print(time.perf_counter() - began)
"""


def command(*args, interrupt_after=None, **environment):
    """The seconds from the start, or from Ctrl-C, to the end, and the peak megabytes."""
    process = subprocess.Popen(
        [sys.executable, "-m", "lockroute", *map(str, args)],
        stdout=subprocess.DEVNULL,
        env=os.environ | environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    if interrupt_after is not None:
        time.sleep(interrupt_after)
        process.send_signal(signal.SIGINT)
    began = time.perf_counter()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - began, megabytes


def call(shift, **arguments):
    began = time.perf_counter()
    result = lockroute.solve(shift, **arguments)
    return time.perf_counter() - began, result


def rows(folder, scratch):
    grid, city = (folder / "suite" / f"{x}.json" for x in ("grid-50-1500-high", "lodz-302-6000"))
    out = "--out", scratch / "plan.json"
    seconds, _ = command("solve", grid, "--iterations", 1, NUMBA_CACHE_DIR=str(scratch))
    yield "The first command ever, which compiles", f"{seconds:.1f} s"
    day = folder / "days" / "radom-82-returns.json"
    seconds, _ = command("solve", day, "--iterations", 1, NUMBA_CACHE_DIR=str(scratch))
    yield "The first day with returns or another rule about parcels, likewise", f"{seconds:.1f} s"
    command("solve", grid, "--iterations", 1)
    yield "`--help`", f"{command('--help')[0]:.2f} s"
    yield (
        "A whole `--seconds 1` command",
        f"{command('solve', grid, '--seconds', 1, *out)[0]:.2f} s",
    )
    seconds = float(subprocess.check_output([sys.executable, "-c", FIRST_CALL, grid]))
    yield "The first `solve(seconds=1)` of a process", f"{seconds:.2f} s"
    seconds, _ = command("solve", city, "--seconds", 60, *out, interrupt_after=4)
    yield "From Ctrl-C to a written plan and exit, 301 lockers", f"{seconds:.2f} s"
    yield "Peak memory, 301 lockers", f"{command('solve', city, '--seconds', 5, *out)[1]:.0f} MB"
    outputs = "--report", scratch / "r.html", "--manifest", scratch / "m.xlsx"
    seconds, _ = command("solve", folder / "cases" / "tallinn", *outputs)
    yield "Tallinn from tables to report and workbook, default budget", f"{seconds:.1f} s"

    call(lockroute.read(grid), iterations=1)
    shift = lockroute.shift.generate(parcels=1500)
    yield (
        "`solve(seconds=0.1)`, 49 lockers and 1,500 parcels",
        f"{call(shift, seconds=0.1)[0]:.2f} s",
    )
    one, two = (call(lockroute.read(grid), seconds=5, starts=8, jobs=jobs)[0] for jobs in (1, 2))
    yield "Eight starts of 5 s, on one worker and on two", f"{one:.1f} s and {two:.1f} s"
    (one, first), (two, second) = (
        call(lockroute.read(grid), iterations=50_000, starts=8, jobs=jobs) for jobs in (1, 2)
    )
    assert first.plan == second.plan
    yield "Eight starts of 50,000 iterations, likewise", f"{one:.1f} s and {two:.1f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with suite/ and cases/")
    print("| What | Measured |\n|---|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for what, measured in rows(parser.parse_args().folder, Path(scratch)):
            print(f"| {what} | {measured} |", flush=True)


if __name__ == "__main__":
    main()

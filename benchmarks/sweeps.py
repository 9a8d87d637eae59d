"""The longest sweeps beside commit 40e9832: python -m benchmarks.sweeps"""

import shlex
import sys

from benchmarks.harness import HERE, first_release, in_turns, installed_queuecalc, print_row

TARGET = 0.2
SWEEPS = {
    "all stable, the usual columns": "--sweep lambda=0.01..10.24:0.01 --sweep servers=11..74 "
    "--sweep mu=1..16",
    "half unstable, one column": "--mu 1 --sweep lambda=1..1024 --sweep servers=1..1024 --get Wq",
}


def main() -> int:
    programs, ratios = (installed_queuecalc(), first_release() / "queuecalc"), []
    print_row("1,048,576 rows", "queuecalc", "Commit 40e9832", "Ratio", "Target", header=True)
    for name, line in SWEEPS.items():
        commands = [[x, "mmm", *shlex.split(line), "--format", "csv"] for x in programs]
        ratio, costs = in_turns(commands, HERE, 1)
        print_row(name, *costs, f"{ratio:.2f}", TARGET)
        ratios.append(ratio)
    return 0 if max(ratios) <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())

"""Whole-process times of --symbolic: python -m benchmarks.formulas"""

import sys
from itertools import product
from statistics import median

from benchmarks.harness import HERE, installed_queuecalc, print_row, succeeded


def tandem(size: int) -> str:
    """Two stations in series, each with `size` states, in three letters."""
    edges = []
    for a, b in product(range(size), repeat=2):
        for (i, j), rate in (((a + 1, b), "lambda"), ((a - 1, b + 1), "mu1"), ((a, b - 1), "mu2")):
            if 0 <= i < size and 0 <= j < size:
                edges.append(f"({a},{b})->({i},{j}):{rate}")
    return ", ".join(edges)


JOBS = {
    "`mm1`": (["mm1"], 1),
    "16 states with 3 letters": (["ctmc", "--rates", tandem(4)], 5),
    "a birth-death chain of 30": (["repair", "--machines", 29, "--repairers", 3], 5),
}


def main() -> int:
    queuecalc, met = installed_queuecalc(), True
    print_row("Full report of", "Seconds", "Target", header=True)
    for name, (words, target) in JOBS.items():
        seconds = median(
            succeeded([queuecalc, *words, "--symbolic"], HERE).seconds for _ in range(5)
        )
        print_row(name, f"{seconds:.2f}", target)
        met &= seconds <= target
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

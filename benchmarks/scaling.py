"""How time and memory grow with the input: python -m benchmarks.scaling"""

import shlex
import sys
import tempfile
from pathlib import Path

from benchmarks import inputs
from benchmarks.harness import in_turns, installed_queuecalc, print_row, save

JOBS = {
    "listed rates": "bd --lambdas @births{0}.txt --mus @deaths{0}.txt --get L",
    "scenario rows": "mmm --from day{0}.csv --min servers --such-that 'Wq < 20s' --format csv",
    "problems": "check set{0}.toml",
}


def main() -> int:
    queuecalc, ratios = installed_queuecalc(), []

    def commands(*lines: str) -> list[list[object]]:
        return [[queuecalc, *shlex.split(line)] for line in lines]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for size in (10**3, 10**4, 10**5):
            save(folder / f"births{size}.txt", inputs.rates(size, 1))
            save(folder / f"deaths{size}.txt", inputs.rates(size, 2))
            save(folder / f"day{size}.csv", inputs.intervals(size))
            save(folder / f"set{size}.toml", inputs.problems(size))
        print_row("Input", "100,000", "10,000", "Ratio", header=True)
        for job, line in JOBS.items():
            ratio, costs = in_turns(commands(line.format(10**5), line.format(10**4)), folder, 3)
            print_row(job, *costs, f"{ratio:.1f}")
            ratios.append(ratio)
        pair = commands("check set1000.toml", "mm1 --lambda 2.7 --mu 3 --get L")
        ratio, _ = in_turns(pair, folder, 9)
    print(f"\n1,000 problems take {ratio:.1f} times as long as one `mm1 --get L`.")
    return 0 if max(*ratios, ratio) <= 10 else 1


if __name__ == "__main__":
    sys.exit(main())

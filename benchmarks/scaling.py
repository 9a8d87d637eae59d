"""How time and memory grow with the input: python -m benchmarks.scaling"""

import shlex
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks import inputs
from benchmarks.harness import Run, installed_queuecalc, print_row, save, succeeded

JOBS = {
    "listed rates": "bd --lambdas @births.txt --mus @deaths.txt --get L",
    "scenario rows": "mmm --from day.csv --min servers --such-that 'Wq < 20s' --format csv",
    "problems": "check set.toml",
}


def main() -> int:
    queuecalc = installed_queuecalc()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def timed(words: str, repeats: int) -> Run:
            command = [queuecalc, *shlex.split(words)]
            runs = [succeeded(command, folder)._replace(output="") for _ in range(repeats)]
            return runs[0]._replace(seconds=median(run.seconds for run in runs))

        results = []
        for size in (10**4, 10**5):
            save(folder / "births.txt", inputs.rates(size, 1))
            save(folder / "deaths.txt", inputs.rates(size, 2))
            save(folder / "day.csv", inputs.intervals(size))
            save(folder / "set.toml", inputs.problems(size))
            results.append([timed(words, 3) for words in JOBS.values()])
        save(folder / "set.toml", inputs.problems(1000))
        thousand, one = timed(JOBS["problems"], 9), timed("mm1 --lambda 2.7 --mu 3 --get L", 9)
    print_row("Input", "10,000", "100,000", "Growth in time", header=True)
    growths = [large.seconds / small.seconds for small, large in zip(*results, strict=True)]
    for job, growth, *runs in zip(JOBS, growths, *results, strict=True):
        costs = (f"{run.seconds:.2f} s, {run.mebibytes:.0f} MiB" for run in runs)
        print_row(job, *costs, f"{growth:.1f}")
    ratio = thousand.seconds / one.seconds
    print(f"\n1,000 problems take {thousand.seconds:.2f} s, {ratio:.1f} times one `mm1 --get L`.")
    return 0 if max(*growths, ratio) <= 10 else 1


if __name__ == "__main__":
    sys.exit(main())

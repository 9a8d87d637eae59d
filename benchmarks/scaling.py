"""How time and memory grow with the input: python -m benchmarks.scaling"""

import shlex
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks import inputs
from benchmarks.harness import in_turns, installed_queuecalc, print_row, save

JOBS = {
    "listed rates": "bd --lambdas @births{0}.txt --mus @deaths{0}.txt --get L",
    "scenario rows": "mmm --from day{0}.csv --min servers --such-that 'Wq < 20s' --format csv",
    "rows of a workbook": "mmm --from day{0}.xlsx --servers 300 --get p_wait --format csv",
    "rows with `{Header}`": "mmm --from day{0}.csv --lambda '2*{{lambda}}' --servers 600 --json",
    "problems": "check set{0}.toml",
}


def save_workbook(path: Path, rows: int) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for line in inputs.intervals(rows):
        sheet.append(line.split(","))
    book.save(path)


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
            # Apart, or openpyxl's memory would count as that of every later run.
            with ProcessPoolExecutor(1) as apart:
                apart.submit(save_workbook, folder / f"day{size}.xlsx", size).result()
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

"""Times Runnel beside its peers and prints the ratios. Run it with nothing else running."""
import importlib
import pathlib
import sys
import tempfile

from timing import HERE


def main(names):
    missed = 0
    print("| Work | Measured | Bar | Behind it |\n|---|---|---|---|")
    for name in names or sorted(path.stem[len("bench_"):] for path in HERE.glob("bench_*.py")):
        with tempfile.TemporaryDirectory() as folder:
            for row in importlib.import_module(f"bench_{name}").measure(pathlib.Path(folder)):
                bar = "" if row.bar is None else f"at {'least' if row.higher_is_better else 'most'} {row.bar:g}"
                verdict = "" if row.holds else " MISSED"
                print(f"| {row.work} | {row.value:.3g} | {bar}{verdict} | {row.detail} |", flush=True)
                missed += not row.holds
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

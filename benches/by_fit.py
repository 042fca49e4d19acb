"""Measures the lists by fit, each as a whole `solve` on one thread, in user CPU.

    python3 benches/by_fit.py decay     # each model with weight decay beside the default one, for each minimum listed
    python3 benches/by_fit.py none      # no weight decay
    python3 benches/by_fit.py widths    # -L all, and a width of 500
    python3 benches/by_fit.py climb     # the best few at every width

With no word it runs all four. Build with `cargo build --release` first, or give --binary.
"""

import argparse
import json
import resource
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MODELS = ["--hidden-bias free", "--skip", "--leak 1/10"]


def solve(binary: Path, line: str, data: Path = ROOT / "examples") -> tuple[float, int]:
    """The seconds and the number of minima, which it also prints."""
    name, *flags = line.split()
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    with tempfile.TemporaryDirectory() as folder:
        command = [str(binary), "solve", str(data / f"{name}.csv"), *flags]
        command += ["--json", "--max-degree", "0", "--threads", "1", "--db", f"{folder}/runs.db"]
        result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    seconds, count = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before, len(result["minima"])
    print(f"{line}: {seconds:.2f} s, {count} minima", flush=True)
    return seconds, count


def decay(binary: Path) -> None:
    for width in (3, 4):
        problem = f"wave-100 -L {width} --lambda 1/10"
        usual_seconds, usual_count = solve(binary, problem)
        for model in MODELS:
            seconds, count = solve(binary, f"{problem} {model}")
            print(f"    {seconds / count / (usual_seconds / usual_count):.1f} times the default model's time for each")


def none(binary: Path) -> None:
    solve(binary, "wave-100 -L 2 --lambda 0 --output-bias free")
    solve(binary, "wave-100 -L 3 --lambda 0 --output-bias free")
    solve(binary, "sine-1000 -L 2 --lambda 0 --skip")


def widths(binary: Path) -> None:
    solve(binary, "wave-10 -L all --lambda 1/10")
    solve(binary, "wide-ten -L 500 --by-fit --lambda 1/2000 --output-bias none --loss mean", ROOT / "tests" / "cases")
    solve(binary, "wave-20 -L all --lambda 1/10")


def climb(binary: Path) -> None:
    forty = "wide-forty -L 100 --by-fit --lambda 1e-5 --output-bias none --loss mean"
    for best in (5, 100):
        solve(binary, f"{forty} --best {best}", ROOT / "tests" / "cases")
    for name in ("wave-20", "wave-100", "sine-300", "sine-1000"):
        solve(binary, f"{name} -L all --lambda 1/10 --best 5")


def main() -> None:
    sections = {"decay": decay, "none": none, "widths": widths, "climb": climb}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", default=list(sections))
    parser.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "relu-minima")
    arguments = parser.parse_args()
    for name in arguments.sections:
        sections[name](arguments.binary)


if __name__ == "__main__":
    main()

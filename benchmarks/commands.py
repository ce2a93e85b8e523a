"""Wall time and peak memory of whole commands, each in a new process. It needs Linux or macOS.

python benchmarks/commands.py
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

#: Each command, and how many times it is run.
COMMANDS = {
    "--help": 5,
    "sam check botswana-1993": 5,
    "run": 3,
    "run --only csv": 3,
    "run --solver ipopt": 1,
    "run botswana-treatment": 1,
    "run botswana-treatment --engine agents": 1,
    "optimise botswana-treatment": 1,
    "validate": 1,
    "ensemble botswana --draws 200 --seed 1": 1,
    "ensemble botswana --draws 800 --seed 1": 1,
}


def measure(command: str) -> tuple[float, float, str]:
    """Seconds, the largest process's peak in MB, and what it printed."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "cgepi", *command.split()], cwd=folder, stdout=printed, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            raise SystemExit(f"cgepi {command} failed")
        printed.seek(0)
        return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), printed.read()


print("| Command | Seconds | Peak MB | |\n|---|---|---|---|")
for command, repeats in COMMANDS.items():
    seconds, peaks, outputs = zip(*(measure(command) for _ in range(repeats)), strict=True)
    solved = outputs[0].partition(",")[0] if command.startswith("ensemble") else ""
    print(f"| `cgepi {command}` | {statistics.median(seconds):.1f} | {max(peaks):.0f} | {solved} |", flush=True)

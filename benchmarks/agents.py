"""Time and peak memory of the agent engine over 50 years, at two sizes: python benchmarks/agents.py

Each size runs in a fresh process, so the time includes building the twin and the memory includes the interpreter.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from epi.agents import AgentEngine, AgentParameters
from epi.demography import bundled_demography
from epi.programmes import Programme
from epi.run import simulate

SMALL, LARGE = 10_000, 100_000
FIRST, YEARS = 1993, 50
MOST_SECONDS, MOST_BYTES, MOST_RATIO = 30, 1e9, 15


def peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def measure(agents: int) -> tuple[float, int]:
    """CPU seconds and peak bytes of a large epidemic, with ART, resistance and a vaccine."""
    parameters = AgentParameters(agents=agents, initial_prevalence=0.16, transmission=0.005)
    engine = AgentEngine(bundled_demography("botswana", FIRST), parameters)
    programmes = {
        "art": {"kind": "art", "start": FIRST + 8, "coverage": 0.8, "ramp": 15, "adherence": 0.9, "dropout": 0.05},
        "vaccine": {"kind": "vaccine", "start": FIRST + 30, "coverage": 0.5},
    }
    began = time.process_time()
    simulate(engine, FIRST, FIRST + YEARS, {name: Programme.model_validate(row) for name, row in programmes.items()})
    return time.process_time() - began, peak_bytes()


def main() -> int:
    """Print the measurements, and fail if a target is missed."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = dict(zip((SMALL, LARGE), pool.map(measure, (SMALL, LARGE)), strict=True))
    for agents, (seconds, memory) in results.items():
        print(f"{agents:>9,} agents, {YEARS} years: {seconds:5.2f} s of CPU, {memory / 1e6:4.0f} MB at peak")
    seconds, memory = results[LARGE]
    ratio = seconds / results[SMALL][0]
    met = seconds <= MOST_SECONDS and memory < MOST_BYTES and ratio <= MOST_RATIO
    print(f"{LARGE // SMALL} times the agents take {ratio:.1f} times as long")
    print(f"Targets ({MOST_SECONDS} s, {MOST_BYTES / 1e9:g} GB, {MOST_RATIO} times): {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

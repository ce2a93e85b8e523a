"""Speed and fit of the epidemic engines, as Markdown tables: python benchmarks/engines.py

Times are CPU seconds on one thread. Each size of the agent engine runs in a fresh process, so its time includes
building the twin and its memory includes the interpreter. The exit status is 1 if a target is missed.
"""

import sys
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from threadpoolctl import threadpool_limits

from epi import ENGINES, Programme, build_engine, bundled_demography, fit, simulate
from epi.age_structured import Controls, paper_engine, run_controls
from epi.bundled import bundled_series

COUNTRY, FIRST, LAST = "botswana", 1993, 2020
SMALL, LARGE, AGENT_YEARS = 10_000, 100_000, 50
MOST_RMSE = 1.5
CASES = {name: (name, {}) for name in ENGINES} | {
    "risk-group, with stages and behaviour change": ("risk-group", {"stages": True, "behaviour_change": True})
}


def best_time(work) -> float:
    """The least CPU time of five calls."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=5, number=1))


def peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def fit_and_run(name: str, parameters: dict) -> tuple[float, float, float]:
    """Seconds for a run and for the fit, and the RMSE in points, on UNAIDS' prevalence with the real ART roll-out."""
    prevalence = bundled_series(f"prevalence/{COUNTRY}-unaids.csv").loc[FIRST:LAST].to_dict()
    art = {"art": Programme(kind="art", start=2001, coverage=bundled_series(f"coverage/{COUNTRY}-art.csv").to_dict())}
    began = time.process_time()
    found = fit(build_engine(name, bundled_demography(COUNTRY, FIRST), **parameters), prevalence, FIRST, art)
    fitting = time.process_time() - began
    return best_time(partial(simulate, found.engine, FIRST, LAST, art)), fitting, 100 * found.rmse


def run_agents(agents: int) -> tuple[float, int]:
    """Seconds and peak bytes of a large epidemic, with ART, resistance and a vaccine."""
    demography = bundled_demography(COUNTRY, FIRST)
    engine = build_engine("agents", demography, agents=agents, initial_prevalence=0.16, transmission=0.005)
    programmes = {
        "art": Programme(kind="art", start=FIRST + 8, coverage=0.8, ramp=15, adherence=0.9, dropout=0.05),
        "vaccine": Programme(kind="vaccine", start=FIRST + 30, coverage=0.5),
    }
    with threadpool_limits(1):
        began = time.process_time()
        simulate(engine, FIRST, FIRST + AGENT_YEARS, programmes)
        return time.process_time() - began, peak_bytes()


def main() -> int:
    """Print the measurements."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        (small, _), (large, memory) = pool.map(run_agents, (SMALL, LARGE))
    with threadpool_limits(1):
        sixty_years = best_time(partial(run_controls, paper_engine(), FIRST, Controls(prevention=58, price=206)))
        engines = {label: fit_and_run(*case) for label, case in CASES.items()}

    print(f"| Engine | {LAST - FIRST}-year run, ms | Fit, s | RMSE, points (target {MOST_RMSE}) |\n|---|---|---|---|")
    for label, (running, fitting, rmse) in engines.items():
        print(f"| {label} | {1000 * running:.0f} | {fitting:.1f} | {rmse:.2f} |")
    targets = {
        "A 60-year age-structured run with controls, s": (sixty_years, 0.1),
        f"{LARGE:,} agents for {AGENT_YEARS} years, s": (large, 30),
        "Their peak memory, MB": (memory / 1e6, 1000),
        f"Their time over that of {SMALL:,} agents": (large / small, 15),
    }
    print("\n| Work | Measured | At most | Met |\n|---|---|---|---|")
    for label, (measured, most) in targets.items():
        print(f"| {label} | {measured:.3g} | {most} | {'Yes' if measured <= most else 'No'} |")
    fitted = all(rmse < MOST_RMSE for *_, rmse in engines.values())
    return 0 if fitted and all(measured <= most for measured, most in targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())

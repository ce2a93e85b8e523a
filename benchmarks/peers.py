"""cgepi beside cgelab and pystdcge, in one process and on one thread: python benchmarks/peers.py [PHILIPPINE_SAM]

Prints Markdown tables of CPU time. It stops if the packages' answers differ. It needs Linux or macOS.
"""

import gc
import os
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import chain_case
import numpy as np
import static_case
from draw_case import draw_seconds
from made_up_sam import made_up_sam
from threadpoolctl import threadpool_limits

import cge
from cge.solver.cache import forget

SMALL, MEDIUM, LARGE = 38, 138, 388  # sectors, which make 99, 299 and 799 accounts
SUPPLIERS = 8  # of each activity in a sparse SAM
SHOCKS = 30
MOST_GAP, MOST_RESIDUAL = 1e-8, 1e-9


@dataclass(frozen=True)
class Row:
    """One piece of work: both times in seconds, and the largest relative gap between the answers."""

    work: str
    peer: str
    ours: float
    theirs: float
    gap: float

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours

    def __str__(self) -> str:
        return (
            f"| {self.work} | {self.ours * 1e3:,.1f} | {self.peer} | {self.theirs * 1e3:,.0f} "
            f"| {self.ratio:.0f} | {self.gap:.0e} |"
        )


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The CPU time of one run, and its result."""
    gc.collect()
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def by_turns(ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int) -> tuple[float, Any, float, Any]:
    """The median time and the last result of each. They take turns, so that both meet the same load on the host."""
    our_times, their_times = [], []
    for _ in range(rounds):
        seconds, our_result = timed(ours)
        our_times.append(seconds)
        seconds, their_result = timed(theirs)
        their_times.append(seconds)
    return median(our_times), our_result, median(their_times), their_result


def agreed(gap: float, path: cge.Path, peer: str) -> float:
    """Stop unless both packages solved the same problem, and ours to the promised residual."""
    residual = max(solved.residual for solved in path.solved)
    if not (gap <= MOST_GAP and residual <= MOST_RESIDUAL):
        sys.exit(f"cgepi and {peer} differ by {gap:.1e}, at a residual of {residual:.1e}, so no times are given.")
    return gap


def from_cold(sam: Any, roles: Any) -> chain_case.Ours:
    """Calibrate and compile, with no earlier compilation to reuse."""
    forget()
    return chain_case.Ours(sam, roles)


def warm_year(sectors: int, rounds: int) -> Row:
    sam, roles = made_up_sam(sectors)
    paths, ours, peer = chain_case.draw_paths(sectors), from_cold(sam, roles), chain_case.Cgelab(sam)
    baseline, _ = ours.baseline(paths)
    ours.scenario(baseline, paths)  # the first scenario of a closure also factorises for those after it
    seconds, (path, _), theirs, (answer, _) = by_turns(
        lambda: ours.scenario(baseline, paths), lambda: peer.run(paths, shocked=True), rounds
    )
    gap = agreed(chain_case.largest_gap(path, answer), path, "cgelab")
    years, work = len(chain_case.YEARS) - 1, f"A year of a warm chain, {len(sam.accounts)} accounts"
    return Row(work, "cgelab", seconds / years, theirs / years, gap)


def draw_in_cgelab_years() -> tuple[float, float]:
    """A draw's seconds, and the same in years of cgelab's warm chain at 99 accounts."""
    peer, paths = chain_case.Cgelab(made_up_sam(SMALL)[0]), chain_case.draw_paths(SMALL)
    return draw_seconds(lambda: timed(lambda: peer.run(paths, shocked=True))[0] / (len(chain_case.YEARS) - 1))


def cold_chain() -> Row:
    (sam, roles), paths = made_up_sam(SMALL), chain_case.draw_paths(SMALL)
    seconds, (path, _), theirs, (answer, _) = by_turns(
        lambda: from_cold(sam, roles).baseline(paths), lambda: chain_case.Cgelab(sam).run(paths, shocked=False), 7
    )
    gap = agreed(chain_case.largest_gap(path, answer), path, "cgelab")
    return Row(f"A whole chain from cold, {len(sam.accounts)} accounts", "cgelab", seconds, theirs, gap)


def static_shock(file: Path) -> Row:
    table = static_case.shared_table(file)
    peer = static_case.Pystdcge(table)
    ours, changes = static_case.Ours(table, peer.model), peer.draw_changes(SHOCKS)
    seconds, paths, theirs, answers = by_turns(
        lambda: [ours.run(change)[0] for change in changes], lambda: [peer.run(change)[0] for change in changes], 7
    )
    pairs = zip(paths, answers, strict=True)
    gap = max(agreed(static_case.largest_gap(path, answer, peer), path, "pystdcge") for path, answer in pairs)
    return Row("A warm static shock, Philippines", "pystdcge", seconds / SHOCKS, theirs / SHOCKS, gap)


def set_up(kind: str, suppliers: int | None) -> str:
    """A row with the seconds to calibrate and compile at each size."""
    cells = []
    for sectors in (SMALL, MEDIUM, LARGE):
        sam, roles = made_up_sam(sectors, suppliers)
        seconds = median(timed(partial(from_cold, sam, roles))[0] for _ in range(3))
        cells.append(f"{seconds:.2f} ({np.count_nonzero(sam.values):,})")
    return f"| {kind} | {' | '.join(cells)} |"


def philippine_sam() -> Path | None:
    if len(sys.argv) > 1:
        return Path(sys.argv[1])
    folder = os.environ.get("CGEPI_REFERENCE")
    return Path(folder, "sams", "philippines_2018.csv") if folder else None


def main() -> None:
    """Print the measurements."""
    file = philippine_sam()
    if file and not file.is_file():
        sys.exit(f"{file} does not exist. Give the path of IFPRI's 2018 SAM of the Philippines, as CSV.")
    print("| Work | cgepi (ms) | Peer | Peer (ms) | Times faster | Largest gap |\n|---|--:|---|--:|--:|--:|")
    print(warm_year(SMALL, 7), flush=True)
    draw, in_years = draw_in_cgelab_years()
    if file:
        print(static_shock(file), flush=True)
    print(cold_chain(), flush=True)
    print(warm_year(LARGE, 3))
    if not file:
        print("\nThe static shock is left out. Give the path of IFPRI's 2018 SAM of the Philippines to include it.")
    print(f"\nA whole draw of `botswana` takes {draw * 1e3:.0f} ms, or {in_years:.1f} of cgelab's years.")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"Peak memory, peers included: {peak:.2f} GB.\n", flush=True)
    print("| Set-up, s (non-zero cells) | 99 accounts | 299 | 799 |\n|---|--:|--:|--:|")
    print(set_up("Dense", None), set_up("Sparse", SUPPLIERS), sep="\n")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

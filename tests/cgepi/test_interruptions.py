"""Real signals, kills and write failures leave results whole, and end with a plain message."""

import json
import pickle
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import pytest

from cgepi.ensemble import workers
from cgepi.errors import InputError
from cgepi.reports.publishing import publishing, recover

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither these signals nor limits on size")

EARLIER = {"a.csv": "old", "figures/b.png": "old", "stale.csv": "old", "mine.txt": "the user's"}
LATER = {"a.csv": "new", "figures/b.png": "new", "c.csv": "new", "mine.txt": "the user's"}
#: The list of moves is saved, three files go out and three come in. Then the hidden folder is removed.
STEPS = 8

#: For each step, a child process replaces the files of one folder, and signals itself as it comes to that step.
SIGNALLED = """
    import json, os, shutil, signal, sys
    from pathlib import Path
    from cgepi.reports.publishing import publishing

    def publish(folder, step, number):
        calls = []

        def counted(function):
            def call(*arguments, **options):
                calls.append(1)
                if len(calls) > step:
                    os.kill(os.getpid(), number)
                return function(*arguments, **options)
            return call

        with publishing(folder, ["stale.csv"]) as new:
            (new / "figures").mkdir()
            for name in ("a.csv", "figures/b.png", "c.csv"):
                (new / name).write_text("new")
            Path.replace, shutil.rmtree = counted(Path.replace), counted(shutil.rmtree)

    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # which nohup would have it ignore
    endings = []
    for step, folder in enumerate(sys.argv[2:]):
        if not os.fork():
            publish(Path(folder), step, int(sys.argv[1]))
            os._exit(0)
        endings.append(os.waitstatus_to_exitcode(os.wait()[1]))
    print(json.dumps(endings))
"""


def python(script, *arguments):
    return [sys.executable, "-c", textwrap.dedent(script), *map(str, arguments)]


def filled(folder):
    for name, text in EARLIER.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def contents(folder):
    return {file.relative_to(folder).as_posix(): file.read_text() for file in folder.rglob("*") if file.is_file()}


def hidden(folder):
    return list(folder.glob(".*"))


def signalled_at_each_step(tmp_path, number):
    folders = [filled(tmp_path / str(step)) for step in range(STEPS)]
    run = subprocess.run(python(SIGNALLED, int(number), *folders), capture_output=True, text=True, check=True)
    assert json.loads(run.stdout) == [-number] * STEPS
    assert not run.stderr
    return folders


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_at_any_step_of_the_swap_leaves_results_whole(tmp_path, name):
    folders = signalled_at_each_step(tmp_path, getattr(signal, name))
    assert [contents(folder) for folder in folders] == [EARLIER] * (STEPS - 1) + [LATER]
    assert not any(map(hidden, folders))


@posix_only
def test_the_next_run_recovers_from_a_kill_at_any_step(tmp_path):
    folders = signalled_at_each_step(tmp_path, signal.SIGKILL)
    assert all(map(hidden, folders))
    assert not (folders[4] / "a.csv").exists()
    for folder in folders:
        with publishing(folder):
            pass
    assert [contents(folder) for folder in folders] == [EARLIER] * (STEPS - 1) + [LATER]
    assert not any(map(hidden, folders))


def test_a_run_that_is_still_writing_is_left_alone(tmp_path):
    with publishing(tmp_path) as slow:
        (slow / "slow.csv").write_text("slow")
        with publishing(tmp_path) as quick:
            (quick / "quick.csv").write_text("quick")
    assert contents(tmp_path) == {"slow.csv": "slow", "quick.csv": "quick"}


def test_many_runs_may_share_a_folder(tmp_path):
    def publish(number):
        with publishing(tmp_path) as new:
            (new / f"{number}.csv").write_text("new")

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(publish, range(200)))
    assert contents(tmp_path) == {f"{number}.csv": "new" for number in range(200)}
    assert not hidden(tmp_path)


def test_a_list_of_moves_cannot_reach_outside_its_folder(tmp_path):
    (work := tmp_path / "out/.cgepi-damaged").mkdir(parents=True)
    (tmp_path / "mine.txt").write_text("the user's")
    (work / "moves.json").write_text(json.dumps([[".cgepi-damaged/new/x", "../mine.txt"]]))
    with pytest.raises(InputError, match="outside the folder"):
        recover(tmp_path / "out")
    assert (tmp_path / "mine.txt").exists()


@posix_only
def test_a_workbook_that_passes_a_size_limit_gives_one_message(tmp_path):
    script = """
        import random, resource, sys
        from pathlib import Path
        from openpyxl import Workbook
        from cgepi.errors import InputError
        from cgepi.reports.publishing import publishing

        for limit in (100, 3_000, 12_000):  # it fails on the archive's first part, on a sheet, and on a later part
            book = Workbook()
            for sheet in range(8):
                book.create_sheet().append([random.random() for _ in range(150)])
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, 10**6))
            try:
                with publishing(Path(sys.argv[1])) as new:
                    book.save(new / "results.xlsx")
            except InputError as error:
                print(error, file=sys.stderr)
    """
    run = subprocess.run(python(script, filled(tmp_path)), capture_output=True, text=True, check=True)
    lines = run.stderr.splitlines()
    assert len(lines) == 3
    assert all("cannot be written (File too large). Free some space" in line for line in lines)
    assert contents(tmp_path) == EARLIER


def test_an_ensemble_whose_last_worker_dies_says_so_and_ends(cluster, killable_worker, monkeypatch, caplog):
    monkeypatch.setattr(workers, "WORKER_SECONDS", 1)
    monkeypatch.setattr(workers, "run_draw", lambda package, number, point: (number, "drawn"))
    address = cluster.scheduler_address
    draws = workers.on_cluster(b"", ((number, None) for number in range(1000)), address)
    assert next(draws)[1] == "drawn"
    killable_worker.kill()
    with pytest.raises(InputError, match=r"none joined in 1 seconds. Finished draws are saved"):
        list(draws)
    assert f"The scheduler at {address} has no worker alive. Waiting 1 seconds" in caplog.text


@pytest.fixture
def small_cluster(cluster):
    """The address of a scheduler with one worker, both in this process."""
    cluster.scale(1)
    cluster.wait_for_workers(1, timeout=120)
    return cluster.scheduler_address


def test_a_draw_counts_if_its_worker_dies_just_after_handing_it_over(small_cluster, monkeypatch):
    from distributed import Client, futures_of

    gather, lost = Client._gather, []

    async def gather_then_lose(client, futures, *args, **options):
        gathered = await gather(client, futures, *args, **options)
        for future in futures_of(futures):
            client._handle_lost_data(future.key)
            lost.append(future.status)
        return gathered

    monkeypatch.setattr(Client, "_gather", gather_then_lose)
    monkeypatch.setattr(workers, "run_draw", lambda package, number, point: (number, "drawn"))
    draws = workers.on_cluster(b"", ((number, None) for number in range(3)), small_cluster)
    assert sorted(draws) == [(0, "drawn"), (1, "drawn"), (2, "drawn")]
    assert lost == ["lost"] * 3


def test_a_connection_that_fails_while_a_draw_is_fetched_counts_as_a_lost_worker(small_cluster, monkeypatch):
    from distributed import Client

    async def fail(*args, **options):
        raise ConnectionResetError

    monkeypatch.setattr(Client, "_gather", fail)
    monkeypatch.setattr(workers, "run_draw", lambda package, number, point: (number, "drawn"))
    with pytest.raises(workers.WorkerLost):
        list(workers.on_cluster(b"", [(0, None)], small_cluster))


def test_a_cluster_with_another_version_is_refused(small_cluster):
    with pytest.raises(InputError, match=r"A worker has cgepi .*, not 0\.0\. Install the same"):
        list(workers.on_cluster(pickle.dumps((None, {}, "0.0")), [(0, None)], small_cluster))

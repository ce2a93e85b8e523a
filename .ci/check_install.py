"""Installs cgepi as users do, in new environments outside the checkout, and runs it.

One takes this repository's git URL and the tested versions. The other takes a wheel and the oldest versions that
pyproject.toml allows, and has no cyipopt, as on Python 3.14 or an Intel Mac.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[0]
NEWEST_WITH_OLD_WHEELS = (3, 12)


class Environment:
    """A new virtual environment, with a folder to work in."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # In a process of its own: a child of another thread could inherit the new interpreter while it is being
        # written, and Linux would then refuse to run it.
        subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
        self._variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self._variables |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

    def run(self, program: str, *arguments: object) -> None:
        scripts = self.folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        command = [scripts / program, *map(str, arguments)]
        subprocess.run(command, cwd=self.folder, env=self._variables, stdout=subprocess.DEVNULL, check=True)

    def pip(self, *arguments: object) -> None:
        self.run("python", "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)

    def install(self, source: object, constraints: Path) -> None:
        """Only the modules that are used get compiled, which saves half of the time."""
        self.pip("install", "--no-compile", "--constraint", constraints, source)

    def expect(self, *files: str) -> None:
        for file in files:
            if not (self.folder / file).is_file():
                sys.exit(f"The install from the {self.folder.name} did not write {file}.")


def lower_bounds() -> list[str]:
    """Every dependency, pinned at the oldest version that it allows."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = []
    for requirement in project["dependencies"]:
        bound = re.match(r"([\w-]+)[>=]=([\w.]+)", requirement)
        if not bound:
            sys.exit(f"pyproject.toml: {requirement} has no lower bound. Write it as name>=version.")
        pins.append(f"{bound[1]}=={bound[2]}")
    return pins


def check_tested_versions(environment: Environment) -> None:
    environment.install(f"git+{ROOT.as_uri()}", ROOT / "constraints.txt")
    environment.run("cgepi", "run")
    environment.run("python", "-c", EXAMPLE)
    environment.expect("results/botswana/results.xlsx", "results/botswana/report.html", "botswana.xlsx")
    print("The git URL installs and runs, at the tested versions.")


def check_lower_bounds(environment: Environment) -> None:
    oldest = environment.folder / "oldest.txt"
    oldest.write_text("\n".join(lower_bounds()), encoding="utf-8")
    environment.pip("wheel", "--no-deps", "--wheel-dir", environment.folder, ROOT)
    environment.install(next(environment.folder.glob("cgepi-*.whl")), oldest)
    environment.pip("uninstall", "--yes", "cyipopt-wheels")
    environment.run("cgepi", "--help")
    environment.run("cgepi", "run", "--help")
    environment.run("cgepi", "run", "--solver", "ipopt")
    environment.run("cgepi", "run", "botswana-funding", "--only", "csv")
    environment.expect("results/botswana/results.xlsx", "results/botswana/report.html")
    manifest = json.loads((environment.folder / "results/botswana/manifest.json").read_text(encoding="utf-8"))
    if manifest["solver"]["ipopt"] != "casadi":
        sys.exit(f"Without cyipopt, the manifest says that Ipopt ran through {manifest['solver']['ipopt']}.")
    print("The wheel installs and runs, at the lower bounds and without cyipopt.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor() as pool:
        tested = pool.submit(lambda: check_tested_versions(Environment(Path(temporary, "repository"))))
        if sys.version_info[:2] > NEWEST_WITH_OLD_WHEELS:
            tested.result()
            sys.exit("The oldest versions have no wheels for this Python. Run: make check-install PYTHON=python3.11")
        check_lower_bounds(Environment(Path(temporary, "wheel")))
        tested.result()

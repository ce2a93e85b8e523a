"""Installs cgepi from a wheel, and then from this repository's git URL, in a new environment outside the checkout."""

import os
import re
import subprocess
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[0]

with tempfile.TemporaryDirectory() as temporary:
    place = Path(temporary)
    venv.create(place / "env", with_pip=True)
    scripts = place / "env" / ("Scripts" if os.name == "nt" else "bin")

    def run(program: str, *arguments: object, folder: Path = place) -> None:
        subprocess.run([scripts / program, *map(str, arguments)], cwd=folder, check=True)

    def pip(*arguments: object) -> None:
        run("python", "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)

    pip("wheel", "--no-deps", "--wheel-dir", place, ROOT)
    for name, source in (("wheel", next(place.glob("cgepi-*.whl"))), ("git", f"git+{ROOT.as_uri()}")):
        folder = place / name
        folder.mkdir()
        pip("install", "--constraint", ROOT / "constraints.txt", source)
        run("cgepi", "run", folder=folder)
        run("python", "-c", EXAMPLE, folder=folder)
        for file in ("results/botswana/results.xlsx", "results/botswana/report.html", "botswana.xlsx"):
            if not (folder / file).is_file():
                raise SystemExit(f"The install from {name} did not write {file}.")
        pip("uninstall", "--yes", "cgepi")
print("The wheel and the git URL both install and run.")

"""The manual's examples and the scripts in runs/ work, and its reference pages are complete."""

import os
import re
import runpy
import shlex
import sys
import tomllib
import typing
from pathlib import Path

import pytest
from pydantic import BaseModel
from samples import FULL

import cgepi
from cgepi.cli import main
from cgepi.results.variables import VARIABLES
from sam_data import write_sam

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
BLOCK = re.compile(r"^```(python|sh|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if "```python" in text])
def test_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    """Commands are run for the tutorial, whose steps build on them. The others have tests of their own."""
    monkeypatch.chdir(tmp_path)
    write_sam(FULL, "sam.xlsx")
    names = {}
    for language, code in BLOCK.findall(PAGES[page]):
        if language == "python":
            exec(compile(code, page, "exec"), names)
        elif language == "sh" and page == "docs/tutorial.md":
            for line in code.splitlines():
                monkeypatch.setattr(sys, "argv", shlex.split(line))
                with pytest.raises(SystemExit) as leaving:
                    main()
                assert leaving.value.code == 0, line
        elif language == "toml" and page == "docs/tutorial.md":
            settings = tomllib.loads(code)
            study = cgepi.Study(**settings) if "format" in settings else cgepi.load_study("mine").changed(settings)
            assert study.run().manifest["solver"]["largest_walras"] < 1e-8


@pytest.mark.parametrize("script", sorted(file.name for file in ROOT.glob("runs/*.py")))
def test_a_script_runs(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(os.fspath(ROOT / "runs" / script), run_name="__main__")
    assert "model-estimated" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        file = (ROOT / page).parent / target if target else ROOT / page
        assert file.exists(), target
        headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings}


def settings_of(annotation):
    if isinstance(annotation, type) and not typing.get_origin(annotation) and issubclass(annotation, BaseModel):
        fields = {name: field for name, field in annotation.model_fields.items() if not field.exclude}
        return set(fields).union(*(settings_of(field.annotation) for field in fields.values()))
    return set().union(*map(settings_of, typing.get_args(annotation)))


def test_every_setting_and_variable_is_documented():
    pages = ("docs/study-file.md", "docs/equations.md", "docs/engines/README.md", "docs/forecasts.md")
    pages += ("docs/funding.md", "docs/poverty.md")
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", "\n".join(PAGES[page] for page in pages)))))
    assert len(settings_of(cgepi.Study)) > 100
    assert settings_of(cgepi.Study) - quoted == set()
    assert [name for name in VARIABLES if f"| `{name}` |" not in PAGES["docs/results.md"]] == []

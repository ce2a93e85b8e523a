"""Each paper's stated numbers and findings, beside ours."""

from __future__ import annotations

import epi
from cgepi.boundary import user_errors
from cgepi.prepared import Progress
from cgepi.studies import dixon
from cgepi.study.loading import load_study
from epi import criticality


@user_errors()
def validate(progress: Progress) -> epi.Findings:
    """Rerun all five papers."""
    checks = dixon.checks(load_study("botswana").run(progress=progress))
    for engine in epi.ENGINES:
        progress(f"Rerunning the paper behind the {engine} engine")
        checks += epi.paper_findings(engine).checks
    return epi.Findings(checks=checks + criticality.findings().checks)

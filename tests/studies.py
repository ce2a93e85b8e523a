"""A small coupled study for the tests, and a way to call the command line."""

import sys

from samples import FULL

import cgepi

#: About where a fit would put them. With two parameters left, it takes a fifth of the time.
NOT_FITTED = {"high_risk_share": 0.2, "partners_high": 6.0, "partners_mixed": 0.11}
SETTINGS = {
    "years": [2000, 2012],
    "sam": {"source": FULL, "unit": "million crowns", "unit_size": 1e6},
    "economy": {
        "closure": {
            "investment": "absorption-share",
            "government": "direct-tax-adjusts",
            "factors": {"capital": "sector-specific"},
        }
    },
    "baseline": {"gdp": 0.04, "investment": 0.04, "population": 0.02, "people": 200_000},
    "epidemic": {
        "demography": "botswana",
        "prevalence": {2000: 0.15, 2004: 0.2, 2008: 0.21, 2012: 0.2},
        "parameters": {"risk-group": {"stages": True, **NOT_FITTED}},
    },
    "health": {
        "commodities": {"c-health": 1},
        "labour": {"skilled": 1},
        "currencies": {"USD": 1.0},
        "care": {"unit_cost": 300},
    },
    "analysis": {"horizon": 2020},
    "programmes": {
        "std": {"kind": "std", "start": 2003, "unit_cost": 3},
        "art": {"kind": "art", "start": 2003, "coverage": 0.6, "ramp": 3},
        "vaccine": {"kind": "vaccine", "start": 2003, "coverage": 0.8},
    },
    "scenarios": {"baseline": {}, "aids": {}, "std": {"programmes": ["std"]}, "art": {"programmes": ["art"]}},
}


def small_study(changes=None):
    return cgepi.Study(**SETTINGS).changed(changes or {})


def command(*arguments):
    return [sys.executable, "-m", "cgepi", *map(str, arguments)]

"""Scenarios of your own: ART paid for by tax or by aid, ART on a budget, and a slump in diamond prices."""

import cgepi

art = {"kind": "art", "start": 2002, "coverage": 0.8, "ramp": 10, "unit_cost": 1100, "price_year": 2006}
slump = {"what": "export_price", "items": ["c-mining"], "times": {2008: 1.0, 2009: 0.85, 2013: 1.0}}

study = cgepi.load_study("botswana-observed").changed(
    {
        "programmes.art": art,
        "programmes.capped-art": art | {"budget": 100e6},  # US$ a year
        "scenarios": {
            "baseline": {},
            "no-art": {},
            "tax": {"programmes": ["art"], "finance": "tax"},
            "aid": {"programmes": ["art"], "finance": "aid"},
            "capped": {"programmes": ["capped-art"]},
            "slump": {"shocks": [slump]},
        },
    }
)
results = study.run()

for variable in ("on_art", "real_exchange_rate", "private_consumption_real"):
    print(results.table(variable, year=2010).round(3).to_string())
print("Note:", *results.manifest["notices"])
results.to_excel("results/custom-scenario.xlsx")

"""How the effect of AIDS depends on how easily capital replaces labour. The model is compiled only once."""

import pandas as pd

import cgepi

study = cgepi.load_study("botswana").changed({"scenarios": {"baseline": {}, "aids-health": {}}})

rows = {}
for elasticity in (1.0, 1.5, 2.0, 3.0):
    results = study.changed({"economy.elasticities.value_added": elasticity}).run()
    rows[elasticity] = {
        "real GDP": results.table("gdp_real", relative_to="baseline").at[2020, "aids-health"],
        "unskilled wage": results.table("factor_price", item="unskilled", relative_to="baseline").at[
            2020, "aids-health"
        ],
    }

print("2020, as a multiple of the baseline")
print(pd.DataFrame(rows).T.rename_axis("elasticity").round(3))
print("Note:", *results.manifest["notices"])

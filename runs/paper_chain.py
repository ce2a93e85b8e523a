"""The six experiments of Dixon et al. (2004), with their two tables."""

import cgepi

results = cgepi.load_study("botswana").run(progress=print)

print(results.table("disposable_income_per_capita", year=2020, relative_to="baseline").round(2))
print(results.table("factor_price", year=2020).round(2))
print("Note:", *results.manifest["notices"])
results.save("results/paper-chain")

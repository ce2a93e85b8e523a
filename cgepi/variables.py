"""What each reported variable is called and measured in."""

from __future__ import annotations

from typing import Literal, NamedTuple

Unit = Literal["money", "real", "persons", "workers", "index", "rate", "check"]


class Variable(NamedTuple):
    """`money` is at each year's prices and `real` at the base year's. `sectoral` ones have an item for each sector."""

    title: str
    unit: Unit
    sectoral: bool = False


VARIABLES = {
    "gdp": Variable("GDP at market prices", "money"),
    "gdp_real": Variable("Real GDP", "real"),
    "private_consumption_real": Variable("Private consumption", "real"),
    "government_consumption_real": Variable("Government consumption", "real"),
    "investment_real": Variable("Fixed investment", "real"),
    "stock_change_real": Variable("Change in stocks", "real"),
    "exports_real": Variable("Exports", "real"),
    "imports_real": Variable("Imports", "real"),
    "tax_revenue": Variable("Tax revenue", "money"),
    "tax_revenue_at_baseline_rates": Variable("Tax revenue at the baseline's direct and sales tax rates", "money"),
    "government_revenue": Variable("Government revenue", "money"),
    "government_saving": Variable("Government saving", "money"),
    "foreign_saving": Variable("Foreign saving", "money"),
    "capital_stock": Variable("Capital stock", "real"),
    "capital_labour_ratio": Variable("Capital-labour ratio", "index"),
    "productivity": Variable("Productivity", "index"),
    "cpi": Variable("Consumer prices", "index"),
    "exchange_rate": Variable("Price of foreign currency", "index"),
    "real_exchange_rate": Variable("Real exchange rate (a rise is a depreciation)", "index"),
    "activity_output": Variable("Output by activity", "real", sectoral=True),
    "value_added_real": Variable("Value added by activity", "real", sectoral=True),
    "activity_price": Variable("Activity prices", "index", sectoral=True),
    "commodity_price": Variable("Buyers' prices", "index", sectoral=True),
    "commodity_imports": Variable("Imports by commodity", "real", sectoral=True),
    "commodity_exports": Variable("Exports by commodity", "real", sectoral=True),
    "factor_price": Variable("Factor prices", "index"),
    "factor_income": Variable("Factor incomes", "money"),
    "labour_supply": Variable("Labour supply", "workers"),
    "employment": Variable("Employment", "workers"),
    "unemployment_rate": Variable("Share of each factor that is idle", "rate"),
    "household_income": Variable("Household incomes", "money"),
    "disposable_income": Variable("Disposable incomes", "money"),
    "disposable_income_per_capita": Variable("Disposable incomes per capita", "money"),
    "household_population": Variable("Household populations", "index"),
    "consumption_real": Variable("Household consumption", "real"),
    "subsistence_met": Variable("Share of the subsistence basket that is afforded", "rate"),
    "direct_tax_rate": Variable("Direct tax rates", "rate"),
    "saving_rate": Variable("Saving rates", "rate"),
    "equivalent_variation": Variable("Equivalent variation against the baseline", "money"),
    "equivalent_variation_per_capita": Variable("Equivalent variation per capita against the baseline", "money"),
    "compensating_variation": Variable("Compensating variation against the baseline", "money"),
    "population": Variable("Population", "persons"),
    "hiv_prevalence": Variable("HIV prevalence, ages 15-49", "rate"),
    "people_with_hiv": Variable("People with HIV", "persons"),
    "new_infections": Variable("New infections", "persons"),
    "aids_deaths": Variable("AIDS deaths", "persons"),
    "on_art": Variable("People on ART", "persons"),
    "life_years_lost": Variable("Years of life lost", "persons"),
    "dalys": Variable("DALYs", "persons"),
    "people_reached": Variable("People reached", "persons"),
    "health_spending": Variable("All health spending", "money"),
    "health_provision_real": Variable("Real health provision", "real"),
    "health_price": Variable("Price of health care relative to consumer prices", "index"),
    "hiv_spending": Variable("HIV spending at equilibrium prices", "money"),
    "hiv_spending_real": Variable("HIV spending at fixed prices", "real"),
    "walras": Variable("Walras' law: saving less investment, as a share of GDP", "check"),
    "sam_imbalance": Variable("Largest imbalance in the rebuilt SAM, as a share of GDP", "check"),
    "sam_is_estimated": Variable("1 if the detail of the SAM is model-estimated", "index"),
}

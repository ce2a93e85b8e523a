"""The settings of one series' ARIMA model."""

from __future__ import annotations

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, model_validator


class Model(BaseModel):
    """A trend and outlier dummies with ARIMA(p, d, q) errors, on the Box-Cox transform of a series."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    order: tuple[NonNegativeInt, NonNegativeInt, NonNegativeInt] = Field(
        (1, 1, 0), description="autoregressive terms, differences and moving-average terms"
    )
    trend: bool = Field(True, description="a linear trend, which is a drift once the series is differenced")
    box_cox: float = Field(0.0, ge=0, le=1, description="λ, from 0 for logs to 1 for levels")
    outliers: tuple[int, ...] = Field((), description="years with a dummy in the differenced equation")
    first: int | None = Field(None, ge=0, le=9999, description="the sample's first year; by default the series' first")
    last: int | None = Field(None, ge=0, le=9999, description="the sample's last year; by default the series' last")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.order[1] > 2:
            raise ValueError("a series can be differenced at most twice: lower the middle number of order")
        if self.order[1] == 2 and self.trend:
            raise ValueError("differencing twice removes a linear trend: set trend to false")
        if len(set(self.outliers)) < len(self.outliers):
            raise ValueError("an outlier year is listed twice: remove one")
        if self.first is not None and self.last is not None and self.first >= self.last:
            raise ValueError("the sample must start before it ends: correct first or last")
        return self

    def __str__(self) -> str:
        terms = [("drift" if self.order[1] else "a trend")] if self.trend else []
        terms += [f"a dummy for {year}" for year in self.outliers]
        extras = f" with {' and '.join(terms)}" if terms else ""
        return f"ARIMA({','.join(map(str, self.order))}){extras}, Box-Cox lambda {self.box_cox:g}"

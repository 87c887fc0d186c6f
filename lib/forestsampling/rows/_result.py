"""What exact and simulated results on a row share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import positive
from .._display import Summarised
from ._formulas import METHODS
from ._row import Row


def length_error(row: Row, value: Any, expansion: str) -> float:
    """Return the checked standard error of the row length."""
    if value == 0:
        return 0.0
    if expansion == "area":
        raise ValueError("Expansion by area does not use the row length. Leave length_error_m out.")
    if positive("length_error_m", value) >= row.length_m:
        raise ValueError(
            f"length_error_m is {value:g}, no less than the row's {row.length_m:g} m. Give the"
            " standard error of the measured length, in m."
        )
    return float(value)


@dataclass(frozen=True, eq=False, repr=False)
class RowResult(Summarised):
    row: Row
    method: str
    attribute: str
    points: int
    mean: float
    variance: float

    @property
    def truth(self) -> float:
        """The true total of the row."""
        return self.row.total(self.attribute)

    @property
    def mean_per_m(self) -> float:
        """The mean estimate per metre of row."""
        return self.mean / self.row.length_m

    @property
    def std(self) -> float:
        """The true standard error of one survey."""
        return self.variance**0.5

    @property
    def bias(self) -> float:
        """The mean less the true total, in the attribute's units."""
        return self.mean - self.truth

    @property
    def rmse(self) -> float:
        """The root mean square error of one survey."""
        return float(np.hypot(self.bias, self.std))

    @property
    def relative_bias(self) -> float:
        """The bias over the true total; NaN if that is zero."""
        return self.bias / (self.truth or np.nan)

    @property
    def relative_rmse(self) -> float:
        """The root mean square error over the true total; NaN if that is zero."""
        return self.rmse / (abs(self.truth) or np.nan)

    def _summary(self) -> dict[str, Any]:
        return {
            "method": METHODS[self.method],
            "attribute": self.attribute,
            "points": self.points,
            "true total": self.truth,
            "mean estimate": self.mean,
            "mean per m": self.mean_per_m,
            "bias (%)": 100 * self.relative_bias,
            "RMSE (%)": 100 * self.relative_rmse,
        }

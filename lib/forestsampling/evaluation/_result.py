"""What the results of surface, audit and simulate share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._display import Summarised
from ..designs._base import Design
from ..geometry._tract import Tract
from ..populations._base import Population


@dataclass(frozen=True, eq=False, repr=False)
class Result(Summarised):
    design: Design
    population: Population
    tract: Tract
    attribute: Any

    @property
    def mean(self) -> float:
        raise NotImplementedError

    @property
    def truth(self) -> float:
        """The true tract total."""
        return self.population.total(self.attribute)

    @property
    def truth_per_ha(self) -> float:
        """The true total per hectare."""
        return self.truth / self.tract.area_ha

    @property
    def mean_per_ha(self) -> float:
        """The mean estimate per hectare."""
        return self.mean / self.tract.area_ha

    @property
    def bias(self) -> float:
        """The mean estimate less the truth, in the attribute's units."""
        return self.mean - self.truth

    @property
    def relative_bias(self) -> float:
        """The bias as a fraction of the truth; NaN if the truth is zero."""
        return self.bias / self.truth if self.truth else np.nan

    def _summary(self) -> dict[str, Any]:
        return {
            "attribute": getattr(self.attribute, "__name__", self.attribute),
            "true total": self.truth,
            "mean estimate": self.mean,
            "mean per ha": self.mean_per_ha,
            "bias (%)": 100 * self.relative_bias,
        }

"""Downed logs."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats
from ._base import MissingColumnError, Population
from ._sections import POWERS
from ._taper import Taper, unit_section


def _total(logs: "Logs", attribute: str) -> Floats:
    return logs._shape(attribute).total(logs, attribute)


def _largest(logs: "Logs", attribute: str) -> Floats:
    return logs._shape(attribute).largest(logs, attribute)


def _given(logs: "Logs", name: str, default: Any) -> Floats:
    return logs._require(name) if name in logs._names else default + np.zeros(len(logs))


class Logs(Population):
    """A map of downed logs."""

    _noun = "log"
    _derived: ClassVar[Mapping[str, Callable[[Any], np.ndarray]]] = {
        "length": lambda logs: logs.length_m,
        **{name: partial(_total, attribute=name) for name in POWERS},
        "axis_x": lambda logs: np.sin(np.radians(logs.azimuth_deg)),
        "axis_y": lambda logs: np.cos(np.radians(logs.azimuth_deg)),
        "_exponent": lambda logs: 2 / _given(logs, "solid_type", 2),
        "_depth_ratio": lambda logs: _given(logs, "depth_ratio", 1),
        "_slope_deg": lambda logs: _given(logs, "slope_deg", 0),
        "_top_density_kg_m3": lambda logs: _given(logs, "top_density_kg_m3", logs.density_kg_m3),
        **{f"_unit_{name}": partial(unit_section, attribute=name) for name in POWERS},
        **{f"_largest_{name}": partial(_largest, attribute=name) for name in POWERS},
    }

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        azimuth_deg: ArrayLike,
        length_m: ArrayLike,
        butt_diam_cm: ArrayLike | None = None,
        top_diam_cm: ArrayLike | None = None,
        solid_type: ArrayLike | None = None,
        **attributes: ArrayLike,
    ) -> None:
        taper = {"butt_diam_cm": butt_diam_cm, "top_diam_cm": top_diam_cm, "solid_type": solid_type}
        if (butt_diam_cm is None) != (top_diam_cm is None):
            raise ValueError(
                "Give both butt_diam_cm and top_diam_cm (the same for a cylinder), or neither."
            )
        axis = {"x": x, "y": y, "azimuth_deg": azimuth_deg, "length_m": length_m}
        super().__init__(axis | {k: v for k, v in taper.items() if v is not None} | attributes)
        self._check()

    def _check(self) -> None:
        for name in ("axis_x", "axis_y"):
            if name in self._names:
                raise ValueError(f"The name {name!r} is reserved. Give that column another name.")
        self._cache["azimuth_deg"] = self._require("azimuth_deg")
        for names, wrong, problem in (
            (("length_m", "solid_type", "depth_ratio"), lambda v: v <= 0, "is not above zero"),
            (("butt_diam_cm", "top_diam_cm"), lambda v: v < 0, "is negative"),
            (("density_kg_m3", "top_density_kg_m3"), lambda v: v < 0, "is negative"),
            (("slope_deg",), lambda v: abs(v) >= 90, "is not between -90 and 90"),
        ):
            for name in filter(self._names.__contains__, names):
                self._cache[name] = self._require(name)
                self._refuse(
                    wrong(self._cache[name]), f"{name} {problem}. Correct it, or leave the log out."
                )
        if "butt_diam_cm" in self._names:
            self._refuse(
                self.butt_diam_cm + self.top_diam_cm == 0,
                "both diameters are zero. Correct them, or leave the log out.",
            )

    def _shape(self, attribute: str) -> Taper:
        if "butt_diam_cm" not in self._names:
            raise MissingColumnError(
                f"These logs have no diameters, so their {attribute!r} is unknown. Give"
                ' butt_diam_cm and top_diam_cm, or estimate "count" or "length" by a design that'
                " needs no diameters."
            )
        return Taper()

    def _offsets(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return how far each log's own point lies from its midpoint: tipwards, and to the right."""
        dx, dy = x - self.x, y - self.y
        return dx * self.axis_x + dy * self.axis_y, dx * self.axis_y - dy * self.axis_x

    def _position(self, along_m: Any, across_m: Any = 0) -> tuple[Floats, Floats]:
        """Return the coordinates at these offsets: the inverse of `_offsets`."""
        return (
            self.x + along_m * self.axis_x + across_m * self.axis_y,
            self.y + along_m * self.axis_y - across_m * self.axis_x,
        )

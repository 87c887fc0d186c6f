"""Figures of downed logs and of perpendicular distance sampling."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..populations._logs import Logs

__all__ = ["log_map"]


def log_map(logs: Logs, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw each log's axis. `style` goes to matplotlib's LineCollection.

    Examples
    --------
    >>> import forestsampling as fs
    >>> tract = fs.Tract.rectangle(100, 50)
    >>> ax = fs.plots.logs.log_map(fs.synthetic_logs(tract), color="black")
    """
    ax = plt.subplots()[1] if ax is None else ax
    ends = np.array([logs._position(side * logs.length_m / 2) for side in (-1, 1)])
    lines = LineCollection(list(ends.transpose(2, 0, 1)), color="#6b4423", linewidth=1.5, zorder=3)
    lines.set(**style)
    ax.add_collection(lines)
    ax.autoscale_view()
    ax.set(aspect="equal", xlabel="East (m)", ylabel="North (m)")
    return ax

"""How closely the audit must look at each object, given the boundary near it."""

from dataclasses import dataclass, replace

import numpy as np

from .._checks import Floats, Ints
from ..designs._protocol import Protocol
from ..geometry._tract import Tract

#: The boundary is out of reach; in reach but cuts no subzone; cuts one straight; or cuts one bent.
CLEAR, UNCUT, STRAIGHT, BENT = range(4)
_STRAIGHT_DEG = 45
#: Share of the tolerance that is added to the error for slivers that fall between the nodes.
_SLIVERS = 0.25


@dataclass(frozen=True)
class Start:
    """The starting steps round (or along) a zone, across it, and through the draws."""

    outer: int
    inner: int
    draws: int
    slivers: float


def starts(protocol: Protocol, tolerance: float) -> list[Start]:
    """Return the start for each level. A missed corner shrinks as a step squared, a cap cubed."""
    root2, root3, root4 = ((1e-3 / tolerance) ** (1 / power) for power in (2, 3, 4))
    circular, random = protocol.design.symmetry == "circular", bool(protocol.randomness)
    # A zone that does not fill its shape has an outline of its own to be found.
    inner = int(8 * root4 if circular or random else 16 * root3)
    straight = Start(int(32 * root3), inner, int(32 * root4), _SLIVERS)
    clear = Start(6, 2, 2, 0) if circular else replace(straight, draws=int(16 * root4))
    # Over many draws, what one set of nodes misses another finds.
    outer, inner = (48, 12) if random else (128, 32)
    bent = replace(straight, outer=int(outer * root2), inner=int(inner * root3))
    return [clear, clear, straight, bent]


def levels(protocol: Protocol, objects: Ints) -> Ints:
    """Return each object's level."""
    found = np.full(len(objects), CLEAR)
    near = np.flatnonzero(protocol.at_edge[objects])
    for block in np.array_split(near, len(near) // 5000 + 1):
        found[block] = _levels_at_edge(protocol, objects[block])
    return found


def _levels_at_edge(protocol: Protocol, objects: Ints) -> Ints:
    x, y = protocol.population.x[objects], protocol.population.y[objects]
    reach = protocol.reach_m[objects]
    overall = _level(protocol.tract, x, y, reach)
    if protocol.span_m and protocol.randomness == "point":  # the subzones may be anywhere in reach
        swept = np.maximum(overall, _level(protocol.frame, x, y, reach))
        return np.where(overall == UNCUT, CLEAR, swept)
    radius, shifts = reach - protocol.span_m, {plot.placement.shift for plot in protocol.plots}
    cuts = [_level(protocol.frame, x - s[0], y - s[1], radius) for s in shifts if s is not None]
    cuts.append(_level(protocol.tract, x, y, radius))
    if None in shifts:  # a folded or mirrored plot can meet a bend that lies between the subzones
        cuts.append(np.where(overall == BENT, STRAIGHT, UNCUT))
    return np.where(overall == UNCUT, CLEAR, np.max(cuts, axis=0))


def _level(tract: Tract, x: Floats, y: Floats, radius: Floats) -> Ints:
    return UNCUT + np.digitize(tract._edges.bend_deg(x, y, radius), [0, _STRAIGHT_DEG])

"""The estimator in its tree form, from what a crew writes down (Roesch 2008, eqs. 5 and 7)."""

import numpy as np

from .._checks import Floats, Ints
from .._statistics import survey_means


def visit_densities(amount: Floats, zone_area_m2: Floats, visit: Ints, visits: int) -> Floats:
    """Return the attribute per m² found at each visit of a point; zero if nothing was tallied.

    Each tallied tree brings its attribute, the in-tract area of its zone in that year, and the
    number of its visit, from 0 to ``visits - 1``.
    """
    return np.bincount(visit, amount / zone_area_m2, minlength=visits).astype(float)


def panel_estimate(
    values: Floats, panel: Ints, probabilities: Floats | None = None
) -> tuple[Floats, Floats, int]:
    """Return each survey's estimate, its estimated variance, and the degrees of freedom.

    Parameters
    ----------
    values : ndarray, shape (points,) or (surveys, points)
        One number for each point: what it found in the year, or the weighted sum of what it found
        in several years, such as the second visit less the first.
    panel : ndarray
        Each point's panel, counted from 0.
    probabilities : ndarray, optional
        The panels' probabilities, if each point drew its panel at random. Then every point is
        listed, with zero if its panel was not visited. Without them the panels' sizes are taken as
        fixed: only the panels that were visited are listed, and their means are added.
    """
    values = np.atleast_2d(values)
    panel = np.broadcast_to(panel, values.shape)
    surveys, points = values.shape
    survey = np.repeat(np.arange(surveys), points)
    if probabilities is not None:
        mean, variance, _ = survey_means((values / probabilities[panel]).ravel(), survey, surveys)
        return mean, variance, points - 1
    used, place = np.unique(panel[0], return_inverse=True)
    stratum = survey * len(used) + np.tile(place, surveys)
    mean, variance, _ = survey_means(values.ravel(), stratum, surveys * len(used))
    mean, variance = (by_panel.reshape(surveys, -1).sum(axis=1) for by_panel in (mean, variance))
    return mean, variance, points - len(used)

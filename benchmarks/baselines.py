"""Sampling surfaces written by hand for one design each, as yardsticks for the library."""

import numba
import numpy as np


def columns(logs):
    azimuth = np.radians(logs.azimuth_deg)
    diameters = logs.butt_diam_cm / 100, logs.top_diam_cm / 100, logs.solid_type
    return logs.x, logs.y, np.sin(azimuth), np.cos(azimuth), logs.length_m, *diameters


def window(x, y, ux, uy, length, half_width, end, cell, cells):
    """The cells that bound a strip along a log, lengthened by `end` all round."""
    dx = abs(ux) * length / 2 + abs(uy) * half_width + end
    dy = abs(uy) * length / 2 + abs(ux) * half_width + end
    west, east = max(int((x - dx) / cell), 0), min(int((x + dx) / cell) + 1, cells)
    return west, east, max(int((y - dy) / cell), 0), min(int((y + dy) / cell) + 1, cells)


compiled_window = numba.njit(window)


def sausage_numpy(xs, ys, uxs, uys, lengths, volumes, radius, cell, cells):
    values, centres = np.zeros((cells, cells)), (np.arange(cells) + 0.5) * cell
    for x, y, ux, uy, length, volume in zip(xs, ys, uxs, uys, lengths, volumes, strict=True):
        west, east, south, north = window(x, y, ux, uy, length, 0, radius, cell, cells)
        dx, dy = centres[west:east] - x, centres[south:north, None] - y
        beyond = np.maximum(abs(dx * ux + dy * uy) - length / 2, 0)
        inside = beyond**2 + (dx * uy - dy * ux) ** 2 <= radius**2
        values[south:north, west:east] += inside * (
            volume / (2 * radius * length + np.pi * radius**2)
        )
    return values * (cell * cells) ** 2


@numba.njit
def sausage_compiled(xs, ys, uxs, uys, lengths, volumes, radius, cell, cells):
    values = np.zeros((cells, cells))
    for k in range(len(xs)):
        x, y, ux, uy, length = xs[k], ys[k], uxs[k], uys[k], lengths[k]
        west, east, south, north = compiled_window(x, y, ux, uy, length, 0, radius, cell, cells)
        adds = (cell * cells) ** 2 * volumes[k] / (2 * radius * length + np.pi * radius**2)
        for j in range(south, north):
            for i in range(west, east):
                dx, dy = (i + 0.5) * cell - x, (j + 0.5) * cell - y
                beyond = max(abs(dx * ux + dy * uy) - length / 2, 0)
                if beyond**2 + (dx * uy - dy * ux) ** 2 <= radius**2:
                    values[j, i] += adds
    return values


def pds_numpy(xs, ys, uxs, uys, lengths, butts, tops, solids, k, cell, cells):
    values, centres = np.zeros((cells, cells)), (np.arange(cells) + 0.5) * cell
    for log in zip(xs, ys, uxs, uys, lengths, butts, tops, solids, strict=True):
        x, y, ux, uy, length, butt, top, solid = log
        widest = k * np.pi / 4 * butt**2
        west, east, south, north = window(x, y, ux, uy, length, widest, 0, cell, cells)
        dx, dy = centres[west:east] - x, centres[south:north, None] - y
        left = 0.5 - (dx * ux + dy * uy) / length
        diameter = top + (butt - top) * np.clip(left, 0, 1) ** (2 / solid)
        near = abs(dx * uy - dy * ux) <= k * np.pi / 4 * diameter**2
        values[south:north, west:east] += near & (left >= 0) & (left <= 1)
    return values * (cell * cells) ** 2 / (2 * k)


@numba.njit
def pds_compiled(xs, ys, uxs, uys, lengths, butts, tops, solids, k, cell, cells):
    values, adds = np.zeros((cells, cells)), (cell * cells) ** 2 / (2 * k)
    for n in range(len(xs)):
        x, y, ux, uy, length = xs[n], ys[n], uxs[n], uys[n], lengths[n]
        widest = k * np.pi / 4 * butts[n] ** 2
        west, east, south, north = compiled_window(x, y, ux, uy, length, widest, 0, cell, cells)
        for j in range(south, north):
            for i in range(west, east):
                dx, dy = (i + 0.5) * cell - x, (j + 0.5) * cell - y
                left = 0.5 - (dx * ux + dy * uy) / length
                if 0 <= left <= 1:
                    diameter = tops[n] + (butts[n] - tops[n]) * left ** (2 / solids[n])
                    if abs(dx * uy - dy * ux) <= k * np.pi / 4 * diameter**2:
                        values[j, i] += adds
    return values

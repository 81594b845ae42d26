"""Names beside points that may coincide, each where it covers no other."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dspca._base.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GAP = 3  # Points.


def label_points(ax: Axes, points: Floats, names: list[str]) -> None:
    """The points are the tips of arrows from the origin, which the names keep off as well."""
    figure = ax.figure.figure  # A subfigure's is the whole one.
    figure.draw_without_rendering()  # The layout must be settled before anything is measured.
    in_points = 72 / figure.dpi
    tips = ax.transData.transform(points) * in_points
    origin = ax.transData.transform((0, 0)) * in_points
    shafts = (origin + np.linspace(0, 1, 25)[:, None, None] * (tips - origin)).reshape(-1, 2)
    frame = ax.bbox.get_points() * in_points
    taken = []  # Each box's centre and half its size.
    if legend := ax.get_legend():
        corners = legend.get_window_extent().get_points() * in_points
        legend.set_loc(tuple((corners[0] - frame[0]) / (frame[1] - frame[0])))
        taken.append((corners.mean(axis=0), (corners[1] - corners[0]) / 2))
    spots = np.stack(np.meshgrid(*np.linspace(frame[0], frame[1], 110).T), axis=-1).reshape(-1, 2)
    for point, tip, name in zip(points, tips, names, strict=True):
        label = ax.annotate(
            name,
            tuple(point),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            size="small",
            parse_math=False,
            in_layout=False,
            bbox={"fc": "white", "ec": "none", "alpha": 0.8, "pad": 0.5},
            arrowprops={"arrowstyle": "-", "color": "0.45", "lw": 0.5, "shrinkB": 0},
        )
        half = (np.array(label.get_window_extent().size) * in_points + _GAP) / 2
        cost = (
            np.hypot(*np.maximum(np.abs(spots - tip) - half, 0).T) + np.hypot(*(spots - tip).T) / 9
        )
        cost += 1e5 * ((spots - half < frame[0]) | (spots + half > frame[1])).any(axis=1)
        for centre, other in taken:
            cost += 1e4 * (np.abs(spots - centre) < half + other).all(axis=1)
        near = np.argsort(cost)[:1500]
        covers = (np.abs(spots[near, None] - shafts) < half + _GAP).all(axis=2).any(axis=1)
        spot = spots[near[np.argmin(cost[near] + 60 * covers)]]
        label.set_position(tuple(spot - tip))
        taken.append((spot, half))

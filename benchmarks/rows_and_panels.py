"""Time exact moments on a long row, and the jigsaw puzzle, and print a Markdown table.

python benchmarks/rows_and_panels.py
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import forestsampling as fs

METHODS = {"ducey": "Ducey", "g_mr": "G-MR", "ng_rm": "NG-RM", "fixed_length": "fixed length"}
POINTS, SURVEYS = 100, 5000


def timed(name: str, work: Callable[[], Any]) -> float:
    """Print and return the least processor time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    print(f"| {name} | {min(times):.2f} |", flush=True)
    return min(times)


def long_rows() -> None:
    for trees in (100_000, 1_000_000):
        made = fs.rows.synthetic_row(trees * 5 // 4, mortality=0.2)

        def moments(method: str, made: fs.rows.Row = made) -> None:
            # A new row each time, because a row keeps its sorted positions.
            fs.rows.moments(fs.rows.Row(made.position_m, made.length_m), method, trees=6)

        for method, name in METHODS.items():
            timed(f"exact moments, {name}, {len(made):,} trees", partial(moments, method))


def puzzle() -> str:
    design, tract = fs.AngleCount(3), fs.Tract.rectangle(100, 100)
    stand = fs.panels.synthetic_stand(tract, years=10, stems_per_ha=500)
    build, draws = partial(fs.panels.puzzle, design, stand, tract), POINTS * SURVEYS
    frame = build()
    building = timed(f"puzzle of 500 trees over 10 years, {len(frame):,} pieces", build)
    pieces = timed(
        f"simulation from {draws:,} pieces", partial(frame.simulate, "volume", POINTS, SURVEYS)
    )
    points = timed(
        f"simulation from {draws:,} real points",
        partial(fs.panels.simulate, design, stand, tract, "volume", 5, POINTS, SURVEYS),
    )
    if pieces >= points:
        return "Drawing pieces saved no time."
    return (
        f"Drawing pieces is {points / pieces:.0f} times as fast as drawing points, and pays for the"
        f" puzzle after about {building / (points - pieces) * draws / 1e6:.1f} million points."
    )


def main() -> None:
    print("\n| rows and panels | processor time (s) |\n| --- | --: |")
    long_rows()
    print(f"\n{puzzle()}")


if __name__ == "__main__":
    main()

"""Draws measurements for the docs."""

from matplotlib import rc_context
from matplotlib.figure import Figure
from report import ROOT, Point


def plot(name: str, panels: list[tuple[str, str, dict[str, list[Point]]]]) -> None:
    """Each panel has the names of its two axes, and its curves."""
    figure = Figure(figsize=(4.6 * len(panels), 3.2), layout="constrained")
    for place, (x_name, y_name, curves) in enumerate(panels, start=1):
        axes = figure.add_subplot(1, len(panels), place, xlabel=x_name, ylabel=y_name)
        for label, points in curves.items():
            xs, means = [one.x for one in points], [one.mean for one in points]
            errors = [one.error for one in points]
            axes.errorbar(xs, means, errors, label=label, marker="o", markersize=4, capsize=2)
        everything = [one for points in curves.values() for one in points]
        if max(one.x for one in everything) > 20:
            axes.set_xscale("log")
        highest = max(one.mean for one in everything)
        if highest > 20:
            axes.set_yscale("log")
        else:
            axes.set_ylim(0, 1.25 * highest)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    # With these, the same measurements give the same file.
    with rc_context({"svg.hashsalt": name, "svg.fonttype": "none"}):
        figure.savefig(ROOT / f"docs/plots/{name}.svg", metadata={"Date": None})

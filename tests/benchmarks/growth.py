"""How time and memory grow with the size of the problem."""

import re

import rewriter
from tests.benchmarks.systems import gelfand_dickey, vector_nls

FAMILIES = {"Gelfand-Dickey": gelfand_dickey, "vector NLS": vector_nls}


def unknowns(system):
    """The size of the largest candidate, which is the last one."""
    messages = []
    rewriter.find(system, progress=lambda progress: messages.append(progress.message))
    return max(map(int, re.findall(r"linear system: (\d+) unknowns", "\n".join(messages))))


def plot(measured, path):
    """`measured` maps the names of jobs to their measurements."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import ScalarFormatter

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = dict(zip(("seconds", "megabytes"), figure.subplots(1, 2), strict=True))
    # The curves run close together, so one is labelled above and one below.
    for (family, make), offset in zip(FAMILIES.items(), [(-8, 5), (3, -11)], strict=True):
        points = [
            (int(found[1]), unknowns(make(int(found[1]))), run)
            for name, run in measured.items()
            if (found := re.fullmatch(rf"find, {family} (\d+)", name))
        ]
        for quantity, panel in panels.items():
            xy = [(size, getattr(run, quantity)) for _, size, run in points]
            panel.loglog(*zip(*xy, strict=True), marker="o", label=f"{family} n")
            for (n, *_), place in zip(points, xy, strict=True):
                panel.annotate(n, place, offset, textcoords="offset points", fontsize=8)
    for panel, label in zip(panels.values(), ("time (s)", "peak memory (MB)"), strict=True):
        panel.set(xlabel="unknowns in the candidate", ylabel=label)
        panel.margins(y=0.12)
        panel.grid(alpha=0.3)
        panel.yaxis.set_major_formatter(ScalarFormatter())
    panels["megabytes"].yaxis.set_minor_formatter(ScalarFormatter())
    panels["seconds"].legend()
    figure.savefig(path, dpi=100)

"""Evaluation on a lattice: each field is a seeded random number at each site.

A probe is a sequence that vanishes to the left of its start. The shift moves the start one to the
left, as D_x lowers a power, so inverses and series are found just as for D_x.
"""

from collections import Counter

from .field import PRIME, NoRoot
from .sample import ATTEMPTS, Sample
from .series import Probe


class Sites(Sample):
    # A variant is also the parity of site 0, since a coefficient may vanish at every other site.
    VARIANTS = (0, 1)

    def __init__(self, seed, variant=0, relations=None):
        super().__init__(seed, variant, relations)
        self.points = {}
        self.redrawn = Counter()
        self.windows = []
        self.settled = range(0)

    def at(self, site):
        if site not in self.points:
            self.points[site] = _Site(self, site)
        return self.points[site]

    def multiplied(self, function, probe):
        pairs = enumerate(probe.coefficients, probe.start)
        values = [c and c * self.at(site).value(function) % PRIME for site, c in pairs]
        return Probe(probe.s, probe.start, values)

    def moved(self, order, probe):
        return Probe(probe.s, probe.start - order, probe.coefficients)

    def require_roots(self, roots):
        offsets = ((root, [k for _, k in root.arguments[0].jets]) for root in roots)
        self.windows = [(root, min(ks), max(ks)) for root, ks in offsets if ks]

    def field_at(self, name, site):
        while self.windows and site not in self.settled:
            self._settle(self.settled.stop if site >= 0 else self.settled.start - 1)
        return self.draw(f"{name} {site} {self.redrawn[site]}")[0]

    def _settle(self, site):
        """Redraw one more site until the roots that it completes exist: not all can by chance."""
        sites = self.settled = range(
            min(site, self.settled.start), max(site + 1, self.settled.stop)
        )
        completed = [
            (root, centre)
            for root, low, high in self.windows
            for centre in {site - low, site - high}
            if centre + low in sites and centre + high in sites
        ]
        for self.redrawn[site] in range(ATTEMPTS):
            try:
                for root, centre in completed:
                    _Site(self, centre).value(root)
                return
            except NoRoot:
                continue
        raise ValueError("found no values at which every root exists")


class _Site(Sample):
    """One site, where every series has one term."""

    def __init__(self, lattice, site):
        super().__init__(lattice.seed, lattice.variant)
        self.lattice, self.site = lattice, site

    def _evaluate(self, tree, size):
        match tree.kind, *tree.arguments:
            case ("x",):
                return [self.draw("n")[0] // 4 * 2 + self.variant % 2 + self.site]
            case "jet", name, offset:
                return [self.lattice.field_at(name, self.site + offset)]
            case "derivative", function, offset:
                return [self.lattice.at(self.site + offset).value(function)]
        return super()._evaluate(tree, size)

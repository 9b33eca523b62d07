"""Symmetries, cosymmetries and conservation laws for all values of the parameters."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from fractions import Fraction

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.parameters.loci import Locus
from rewriter.algebra.parameters.watch import Watch
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import stage
from rewriter.errors import InputError
from rewriter.integrability.parameters.branches import Branches
from rewriter.integrability.parameters.conditions import described
from rewriter.integrability.parameters.walk import Exceptions
from rewriter.integrability.search.cases import without_poles
from rewriter.integrability.search.listings import Entry, Listing, Symmetries


def special_solutions(branches: Branches, listing: Listing, rank: Fraction) -> list[Entry]:
    """For any values, the solutions whose conditions they meet span those of this rank.

    None follows from the solutions that hold more widely.
    """
    found: list[tuple[Locus, Vector]] = []

    def visit(locus: Locus) -> Exceptions:
        branch = branches.on(locus)
        if isinstance(listing, Symmetries):
            basis = listing.at(branch, rank)
            watch = branch.watched(listing.side).watches[listing.level(branch, rank)]
        else:
            watch = Watch(locus)
            with watch.active():
                basis = listing.at(branch, rank)
            # Under the watch a basis is not reduced.
            basis = basis and listing.at(branch, rank)
        basis = list(map(without_poles, basis))
        known = [
            tuple(f.map_scalars(locus.restrict) for f in vector)
            for wider, vector in found
            if wider.contains(locus)
        ]
        weights = listing.weights(branch, rank)

        def leading_part(vector: Vector) -> dict[Hashable, Scalar]:
            """Weighted parameters add terms of lower weight, which belong to lower ranks."""
            return {
                (k, packed): c
                for k, weight in enumerate(weights)
                for packed, c in vector[k].terms.items()
                if branch.weights.of_monomial(packed) == weight
            }

        parts = [leading_part(vector) for vector in known + basis]
        kept = independent(parts)
        new = [basis[k - len(known)] for k in kept if k >= len(known)]
        with stage("verification"):
            if locus.conditions and not all(listing.holds(branch.system, each) for each in new):
                raise InputError("the active rules are not consistent with each other")
        found.extend((locus, vector) for vector in new)

        def exceptions() -> Sequence[Locus]:
            watch.keep_rank([parts[k] for k in kept])
            return watch.exceptions()

        return exceptions

    branches.walk(rank, visit)
    return [Entry(rank, described(locus), vector) for locus, vector in found]

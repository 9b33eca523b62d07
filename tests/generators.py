"""Seeded random functions and operators, as text."""

POLYNOMIAL = ["u", "u_x", "u_2x", "v", "v_x", "x", "t", "alpha"]
LAURENT = [*POLYNOMIAL, "u^-1", "u_x^-2", "v^(1/2)", "i"]


def function(rng, atoms=POLYNOMIAL):
    terms = (
        "*".join([rng.choice(["1", "2", "(-1)", "(1/3)"]), *rng.sample(atoms, rng.randint(0, 2))])
        for _ in range(rng.randint(1, 2))
    )
    return f"({' + '.join(terms)})"


def operator(rng, atoms=POLYNOMIAL, powers=(-1, 0, 1, 2)):
    words = (
        f"{function(rng, atoms)}*D_x^{rng.choice(powers)}*{function(rng, atoms)}"
        for _ in range(rng.randint(1, 2))
    )
    return f"({' + '.join(words)})"

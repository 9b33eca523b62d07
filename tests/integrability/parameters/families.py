"""Families of equations, with the rank and the conditions of each integrable branch."""

FIFTH_ORDER = "u_t = u_5x + alpha*u^2*u_x + beta*u_x*u_2x + gamma*u*u_3x"
LAX = ["10*alpha - 3*gamma^2", "beta - 2*gamma"]
SAWADA_KOTERA = ["5*alpha - gamma^2", "beta - gamma"]
KAUP_KUPERSHMIDT = ["5*alpha - gamma^2", "2*beta - 5*gamma"]
HIROTA_SATSUMA = "u_t = alpha*(6*u*u_x + u_3x) - 2*v*v_x; v_t = -3*u*v_x - v_3x"
IRRATIONAL = "u_t = u_5x + 2*u^2*u_x + beta*u_x*u_2x + gamma*u*u_3x"
SHARMA_TASSO_OLVER = "u_t = u_3x + a*u^2*u_x + b*u_x^2 + c*u*u_2x"
MODIFIED_FIFTH_ORDER = "u_t = u_5x + a*u^2*u_3x + b*u*u_x*u_2x + c*u_x^3 + d*u^4*u_x"

# name: (system, options, [(rank, conditions)])
FAMILIES = {
    "fifth order": (FIFTH_ORDER, {}, [(2, LAX), (6, SAWADA_KOTERA), (6, KAUP_KUPERSHMIDT)]),
    "Hirota-Satsuma": (HIROTA_SATSUMA, {}, [(4, ["2*alpha - 1"])]),
    "seventh order": (
        "u_t = u_7x + a*u^3*u_x + b*u_x^3 + c*u*u_x*u_2x + d*u^2*u_3x + e*u_2x*u_3x"
        " + f*u_x*u_4x + 42*u*u_5x",
        {"max_rank": 6},
        [
            (2, ["a - 3780", "b - 630", "c - 2520", "d - 630", "e - 210", "f - 126"]),
            (6, ["a - 2016", "b - 252", "c - 1512", "d - 504", "e - 126", "f - 84"]),
            (6, ["a - 2016", "b - 630", "c - 2268", "d - 504", "e - 252", "f - 147"]),
        ],
    ),
    "Drinfeld-Sokolov-Wilson": (
        "u_t = a*v*v_x; v_t = b*u*v_x + c*u_x*v + d*v_3x",
        {},
        [(6, ["b - 2*c"])],
    ),
    "Sharma-Tasso-Olver": (SHARMA_TASSO_OLVER, {}, [(1, ["3*a - c^2", "b - c"])]),
    "modified fifth order": (
        MODIFIED_FIFTH_ORDER,
        {"max_rank": 6},
        [(2, ["a - c", "b - 4*c", "10*d - 3*c^2"])],
    ),
    "Fordy-Gibbons": (
        MODIFIED_FIFTH_ORDER + " + 5*(u_x*u_3x + u_2x^2)",
        {"max_rank": 6},
        [(6, ["a + 5", "b + 20", "c + 5", "d - 5"])],
    ),
    "derivative NLS": (
        "u_t = u_2x + a*u*v*u_x + b*u^2*v_x; v_t = -v_2x + a*u*v*v_x + b*v^2*u_x",
        {"max_rank": 3},
        [(1, ["a - 2*b"])],
    ),
    "Kundu": (
        "i*u_t + u_xx + i*a*abs(u)^2*u_x + i*b*u^2*conj(u)_x + c*abs(u)^4*u = 0",
        {"max_rank": 2},
        [(1, ["4*c - b*(2*b - a)"])],
    ),
    "coupled NLS": (
        "i*u_t + u_xx + (abs(u)^2 + a*abs(v)^2)*u = 0;"
        " i*v_t + v_xx + (a*abs(u)^2 + b*abs(v)^2)*v = 0",
        {"max_rank": 2},
        [(1, ["a - 1", "b - 1"])],
    ),
    "Hirota": (
        "i*u_t + u_xx + 2*abs(u)^2*u + i*(a*u_3x + b*abs(u)^2*u_x) = 0",
        {"max_rank": 2},
        [(1, ["6*a - b"])],
    ),
    "square roots": (
        IRRATIONAL,
        {"max_rank": 6},
        [
            (2, ["3*gamma^2 - 20", "beta - 2*gamma"]),
            (6, ["gamma^2 - 10", "beta - gamma"]),
            (6, ["gamma^2 - 10", "2*beta - 5*gamma"]),
        ],
    ),
    "a cube root": (
        "u_t = u_5x + 30*u^2*u_x + (a^3 + 12 + a)*u_x*u_2x + 10*u*u_3x",
        {"max_rank": 4},
        [(2, ["a^3 + a - 8"])],
    ),
    "complex roots": (
        "u_t = u_3x - 3*u^2*u_x + b*u_x^2 + c*u*u_2x",
        {"max_rank": 3},
        [(1, ["c^2 + 9", "b - c"])],
    ),
    "i in the system": (
        "u_t = u_3x - 3*u^2*u_x + 3*i*u_x^2 + c*u*u_2x",
        {"max_rank": 3},
        [(1, ["c - 3*i"])],
    ),
    "a root that depends on a parameter": (
        "u_t = u_3x + (a^3 + 1)*u^2*u_x + c*(u_x^2 + u*u_2x)",
        {"max_rank": 3},
        [(1, ["3*a^3 + 3 - c^2"])],
    ),
    "weighted": (
        FIFTH_ORDER + " + d*u_3x + e*u*u_x",
        {"weighted": "d,e", "max_rank": 4},
        [(2, [*LAX, "5*e - 3*d*gamma"])],
    ),
    "not uniform in rank": (
        FIFTH_ORDER + " + d*u_3x + e*u*u_x",
        {"max_rank": 4},
        [(2, [*LAX, "5*e - 3*d*gamma"])],
    ),
    "cylindrical KdV": ("u_t = u_3x + 6*u*u_x + a*u/t", {"max_rank": 0}, [(-1, ["2*a + 1"])]),
    "negative powers": (
        "u_t = u_3x + a*u_2x^2/u_x",
        {"max_rank": 2},
        [(1, ["4*a + 3"]), (2, ["2*a + 3"])],
    ),
    "a gap": (FIFTH_ORDER, {"gap": 1}, [(2, LAX)]),
    "one rank": (FIFTH_ORDER, {"rank": 6}, [(6, LAX), (6, SAWADA_KOTERA), (6, KAUP_KUPERSHMIDT)]),
    "Kuramoto-Sivashinsky": ("u_t = -a*u*u_x - b*u_2x - c*u_4x", {}, []),
    "weighted Kuramoto-Sivashinsky": ("u_t = -u*u_x - b*u_2x - u_4x", {"weighted": "b"}, []),
    "KdV-Burgers": ("u_t = a*u*u_x + b*u_2x + c*u_3x", {}, []),
    "a term that vanishes": ("u_t = u*u_x + (b - 1)*u_2x + u_3x", {}, [(2, ["b - 1"])]),
}

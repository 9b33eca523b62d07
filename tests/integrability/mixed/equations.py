"""Equations with mixed derivatives that several tests use."""

SINE_GORDON = "u_xt = sin(u)"
CAMASSA_HOLM = "u_t - u_2xt = -3*u*u_x + 2*u_x*u_2x + u*u_3x"
CAMASSA_HOLM_IN_M = "m = u - u_2x; m_t = -u*m_x - 2*u_x*m"
TWO_COMPONENTS = "m = u - u_2x; m_t = -u*m_x - 2*u_x*m - r*r_x; r_t = -(u*r)_x"
BENJAMIN_BONA_MAHONY = "u_t - u_2xt = -u_x - u*u_x"
B_FAMILY = "m = u - u_2x; m_t + u*m_x + b*u_x*m = 0"
RATIO = "(m*D_x + D_x*m)*(D_x - D_x^3)^-1"


def as_understood(result):
    """The definitions and equations of a result, for the oracle."""
    return "; ".join(str(result.system).splitlines())

"""Running a script's text in tests."""

import pytest

import rewriter

KDV = "u_t = 6*u*u_x + u_3x\n"
KDV_OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"
NLS = "u_t = u_2x + 2*u^2*v\nv_t = -v_2x - 2*u*v^2\n"


def printed(script, **settings):
    """The lines of a script that ends well, with no warning."""
    result = rewriter.run(script, **settings)
    assert result, result.failures[0]
    assert result.notes == ()
    return result.output.splitlines()


def refusal(script, kind=rewriter.InputError):
    with pytest.raises(kind) as caught:
        rewriter.run(script)
    return caught.value

"""Truncated power series modulo the prime. A series is the list of its known coefficients."""

from dataclasses import dataclass

from .field import PRIME, power, residue

SLOT_BYTES = (2 * PRIME.bit_length() + 24) // 8


def multiply(a, b):
    """One product of long integers does the whole convolution."""
    size = min(len(a), len(b))
    if size == 1:
        return [a[0] * b[0] % PRIME]
    data = (_pack(a[:size]) * _pack(b[:size])).to_bytes(2 * size * SLOT_BYTES, "little")
    return [
        int.from_bytes(data[k : k + SLOT_BYTES], "little") % PRIME
        for k in range(0, size * SLOT_BYTES, SLOT_BYTES)
    ]


def _pack(series):
    return int.from_bytes(b"".join(c.to_bytes(SLOT_BYTES, "little") for c in series), "little")


def differentiate(series):
    return [k * c % PRIME for k, c in enumerate(series)][1:]


def exponential(series, head):
    """The multiple of exp(series) that starts with `head`, from g' = series'*g."""
    result = [head]
    for n in range(1, len(series)):
        total = sum(k * series[k] * result[n - k] for k in range(1, n + 1))
        result.append(total * pow(n, -1, PRIME) % PRIME)
    return result


def logarithm(series, head):
    """The integral of series'/series that starts with `head`."""
    reciprocal = raise_to(series, -1)
    slope = multiply(differentiate(series), reciprocal) if len(series) > 1 else []
    return [head, *(c * pow(k, -1, PRIME) % PRIME for k, c in enumerate(slope, 1))]


def taylor(derivatives):
    series = []
    factorial = 1
    for k, value in enumerate(derivatives, 1):
        series.append(value * pow(factorial, -1, PRIME) % PRIME)
        factorial = factorial * k % PRIME
    return series


def substitute(outer, inner):
    """The series `outer` at inner - inner[0], by Horner's rule."""
    result = [0] * len(inner)
    for c in reversed(outer):
        result = [c, *multiply(result, [0, *inner[1:]])[1:]]
    return result


def raise_to(series, exponent):
    """Solve f*g' = exponent*f'*g for g = f^exponent, term by term."""
    if series[0] == 0:
        if exponent < 0 or any(series):
            raise ZeroDivisionError("a denominator or radicand vanishes")
        return series
    result = [power(series[0], exponent)]
    factor = residue(exponent) + 1
    for n in range(1, len(series)):
        total = sum((factor * k - n) * series[k] * result[n - k] for k in range(1, n + 1))
        result.append(total * pow(n * series[0], -1, PRIME) % PRIME)
    return result


@dataclass(frozen=True)
class Probe:
    """The series z^(s + start) * (c0 + c1*z + ...), known below z^(s + end).

    The exponent s is a random field element, so no power is ever z^0 or z^-1, and D_x^-1 is an
    exact two-sided inverse of D_x, with no constant of integration.
    """

    s: int
    start: int
    coefficients: list

    @property
    def end(self):
        return self.start + len(self.coefficients)

    def coefficient(self, index):
        if index >= self.end:
            raise ArithmeticError("the series has lost the precision that the check needs")
        return self.coefficients[index - self.start] if index >= self.start else 0

    def __add__(self, other):
        indices = range(min(self.start, other.start), min(self.end, other.end))
        sums = [(self.coefficient(k) + other.coefficient(k)) % PRIME for k in indices]
        return Probe(self.s, indices.start, sums)

    def times(self, series):
        return Probe(self.s, self.start, multiply(self.coefficients, series))

    def derivative(self, order):
        """Differentiate, or integrate if the order is negative."""
        result = []
        for exponent, c in enumerate(self.coefficients, self.s + self.start):
            factor = 1
            for k in range(min(order, 0), max(order, 0)):
                factor = factor * (exponent - k) % PRIME
            result.append(c * pow(factor, 1 if order > 0 else -1, PRIME) % PRIME)
        return Probe(self.s, self.start - order, result)

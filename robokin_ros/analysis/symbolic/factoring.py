"""Factors polynomials in sines and cosines, and writes the factors compactly.

Replacing `s²` by `1 - c²` hides factors from ordinary factoring. In `t = tan(angle / 2)` nothing
is hidden, so the polynomial is factored there, and the pieces are then brought back.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import partial, reduce
from typing import NamedTuple

import sympy
from sympy import Expr
from sympy.polys.rings import PolyElement
from sympy.simplify.fu import TR10i

from robokin_ros.analysis.symbolic.constants import plain_number
from robokin_ros.analysis.symbolic.trigonometric import TrigonometricRing

_NEGLIGIBLE = 1e-11  # share of the largest coefficient; what is left of constants that cancel
_MAX_TERMS_TO_COMBINE = 60


class _Piece(NamedTuple):
    """A polynomial in each angle's t, which takes the place of its s, and its degree in each."""

    polynomial: PolyElement
    degrees: tuple[int, ...]

    @property
    def parity(self) -> tuple[int, ...]:
        return tuple(degree % 2 for degree in self.degrees)

    def times(self, other: "_Piece") -> "_Piece":
        degrees = tuple(a + b for a, b in zip(self.degrees, other.degrees, strict=True))
        return _Piece(self.polynomial * other.polynomial, degrees)


def factors_of(polynomial: PolyElement, ring: TrigonometricRing) -> Counter[PolyElement]:
    """Return the factors of a reduced polynomial, each with leading coefficient 1, and powers."""
    pieces = _pieces(polynomial, ring)
    factors = [_in_full_angles(piece, ring) for piece in pieces if not any(piece.parity)]
    # A piece of odd degree is a function of the half angle, so it needs a partner.
    odd, unpaired = [piece for piece in pieces if any(piece.parity)], []
    while odd:
        piece = odd.pop()
        products = {
            index: _in_full_angles(piece.times(other), ring)
            for index, other in enumerate(odd)
            if other.parity == piece.parity
        }
        if products:
            partner = min(products, key=lambda index: len(products[index]))
            factors.append(products[partner])
            del odd[partner]
        else:
            unpaired.append(piece)
    if unpaired:
        factors.append(_in_full_angles(reduce(_Piece.times, unpaired), ring))
    return Counter(factor.monic() for factor in factors)


def expand_factors(factors: Counter[PolyElement], ring: TrigonometricRing) -> PolyElement:
    """Return the product of the factors."""
    return reduce(lambda a, b: ring.reduce(a * b), factors.elements(), ring.ring.one)


def _pieces(polynomial: PolyElement, ring: TrigonometricRing) -> list[_Piece]:
    indices = range(len(ring.pairs))
    full = [max(sum(powers[2 * i : 2 * i + 2]) for powers in polynomial) for i in indices]
    for index, degree in enumerate(full):
        polynomial = ring.rewrite(polynomial, index, partial(_in_tangent, degree))
    pieces = [
        _Piece(factor, tuple(factor.degree(t) for t, _ in ring.pairs))
        for factor, power in polynomial.factor_list()[1]
        for _ in range(power)
    ]
    for index, (t, _) in enumerate(ring.pairs):
        # Each degree lost is a root at t = ∞, which is the angle π.
        at_infinity = _Piece(ring.ring.one, tuple(int(i == index) for i in indices))
        pieces += [at_infinity] * (2 * full[index] - polynomial.degree(t))
    return pieces


def _in_tangent(degree: int, t: PolyElement, _c: PolyElement, i: int, j: int) -> PolyElement:
    """Return `sin**i * cos**j`, multiplied by `(1 + t²)**degree`."""
    return (2 * t) ** i * (1 - t**2) ** j * (1 + t**2) ** (degree - i - j)


def _from_tangent(degree: int, s: PolyElement, c: PolyElement, k: int, _j: int) -> PolyElement:
    """Return `t**k`, multiplied by `(1 + cos)**(degree / 2)`."""
    return s ** (k % 2) * (1 - c) ** (k // 2) * (1 + c) ** ((degree - k) // 2)


def _in_full_angles(piece: _Piece, ring: TrigonometricRing) -> PolyElement:
    polynomial = piece.polynomial
    for index, degree in enumerate(piece.degrees):
        polynomial = ring.rewrite(polynomial, index, partial(_from_tangent, degree))
    return polynomial


def compact(
    factor: PolyElement, ring: TrigonometricRing, lengths: Iterable[float]
) -> tuple[float, Expr]:
    """Return a number and a short formula whose product is the factor.

    Args:
        factor: The polynomial.
        ring: Its ring.
        lengths: Numbers of the model, which the reader will know again as coefficients.
    """
    largest = max(map(abs, factor.values()))
    factor = ring.ring(
        {m: c / largest for m, c in factor.items() if abs(float(c / largest)) > _NEGLIGIBLE}
    )
    for index in range(len(ring.pairs)):
        factor = min(factor, ring.rewrite(factor, index, _without_cosine_squared), key=len)
    formula = ring.as_expression(factor)
    while len(factor) <= _MAX_TERMS_TO_COMBINE:
        combined = TR10i(formula)  # Writes c1 c2 - s1 s2 as c12, and so on.
        if len(sympy.Add.make_args(combined)) >= len(sympy.Add.make_args(formula)):
            break
        formula = combined
    terms = [term.as_coeff_Mul() for term in formula.as_ordered_terms()]
    scales = [1 / min(abs(float(c)) for c, _ in terms), 1.0, *lengths]
    scale = min(scales, key=lambda x: sum(_digits(x * float(c)) for c, _ in terms))
    balance = sum(math.copysign(1, c) for c, _ in terms)
    scale = math.copysign(scale, balance or terms[0][0])
    scaled = sympy.Add(*(plain_number(scale * float(c)) * term for c, term in terms))
    return float(largest) / scale, scaled


def _without_cosine_squared(s: PolyElement, c: PolyElement, i: int, j: int) -> PolyElement:
    return s**i * c ** (j % 2) * (1 - s**2) ** (j // 2)


def _digits(value: float) -> int:
    return len(f"{abs(value):.9e}".partition("e")[0].rstrip("0"))

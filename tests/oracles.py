"""Reference values that share no code and no method with rshdb: Racah's and Wigner's sums, SciPy and quadrature."""

import itertools
from fractions import Fraction
from functools import cache
from math import comb, factorial, prod

import mpmath
import numpy as np
from scipy.special import sph_harm_y

mp = mpmath.mp.clone()
mp.dps = 110


def nearest(value):
    """The float nearest an mpmath number, with what is left of a cancellation as zero."""
    value = mp.re(value)
    return 0.0 if abs(value) < mp.mpf(10) ** -95 else float(value)


def _root(square):
    return mp.sqrt(mp.mpf(square.numerator) / square.denominator)


@cache
def three_j(l1, l2, l3, m1, m2, m3):
    if m1 + m2 + m3 or not abs(l1 - l2) <= l3 <= l1 + l2 or abs(m3) > l3:
        return mp.zero
    total = Fraction(0)
    for k in range(l1 + l2 - l3 + 1):
        terms = k, l1 + l2 - l3 - k, l1 - m1 - k, l2 + m2 - k, l3 - l2 + m1 + k, l3 - l1 - m2 + k
        if min(terms) >= 0:
            total += Fraction((-1) ** k, prod(map(factorial, terms)))
    top = l1 + l2 - l3, l1 - l2 + l3, l2 + l3 - l1, l1 + m1, l1 - m1, l2 + m2, l2 - m2, l3 + m3, l3 - m3
    square = total**2 * Fraction(prod(map(factorial, top)), factorial(l1 + l2 + l3 + 1))
    return (-1) ** ((l1 - l2 - m3) % 2 + (total < 0)) * _root(square)


@cache
def complex_integral(ls, ms):
    """∫ Π Y dΩ, by coupling the first two factors again and again."""
    if sum(ms):
        return mp.zero
    if len(ls) == 3:
        size = mp.sqrt(prod(2 * l + 1 for l in ls) / (4 * mp.pi))
        return size * three_j(*ls, 0, 0, 0) * three_j(*ls, *ms)
    m = ms[0] + ms[1]
    return (-1) ** (m % 2) * mp.fsum(
        complex_integral((*ls[:2], l), (*ms[:2], -m)) * complex_integral((l, *ls[2:]), (m, *ms[2:]))
        for l in range(ls[0] + ls[1], abs(m) - 1, -2)
    )


def real_integral(ls, ms):
    """∫ Π S dΩ, from S(l,±m) = √2 (-1)^m Re or Im Y(l,m), with conj Y(l,m) = (-1)^m Y(l,-m)."""

    def parts(m):
        if m == 0:
            return [(0, 1)]
        half, phase = mp.sqrt(0.5), (-1) ** abs(m)
        return [(m, phase * half), (-m, half)] if m > 0 else [(-m, -1j * phase * half), (m, 1j * half)]

    return mp.fsum(
        prod(weight for _, weight in choice) * complex_integral(tuple(ls), tuple(m for m, _ in choice))
        for choice in itertools.product(*map(parts, ms))
        if sum(m for m, _ in choice) == 0
    )


def wigner_d(l, m, n, beta):
    with mp.workdps(110 + l):
        c, s = mp.cos(beta / 2), mp.sin(beta / 2)
        total = mp.fsum(
            (-1) ** ((m - n + k) % 2)
            * comb(l + n, k)
            * comb(l - n, l - m - k)
            * c ** (2 * l + n - m - 2 * k)
            * s ** (m - n + 2 * k)
            for k in range(max(0, n - m), min(l + n, l - m) + 1)
        )
        return total * _root(Fraction(comb(2 * l, l + n), comb(2 * l, l + m)))


def right_angle_d(l, m, n):
    """Wigner's sum at π/2, in integers, so that a value half way between two floats stays there."""
    ks = range(max(0, n - m), min(l + n, l - m) + 1)
    total = sum((-1) ** ((m - n + k) % 2) * comb(l + n, k) * comb(l - n, l - m - k) for k in ks)
    with mp.workdps(110 + l):
        return float(
            ((total > 0) - (total < 0)) * _root(Fraction(total**2 * comb(2 * l, l + n), 4**l * comb(2 * l, l + m)))
        )


def precise_harmonic(l, m, point):
    """S from the explicit sum for the Legendre function, with enough digits for its cancellation."""
    with mp.workdps(40 + l):
        x, y, z = map(mp.mpf, map(float, point))
        r, a = mp.sqrt(x * x + y * y + z * z), abs(m)
        legendre = mp.fsum(
            (-1) ** k
            * comb(l, k)
            * comb(2 * l - 2 * k, l)
            * (factorial(l - 2 * k) // factorial(l - a - 2 * k))
            * (z / r) ** (l - a - 2 * k)
            for k in range((l - a) // 2 + 1)
        )
        wave = (mp.mpc(x, y) / r) ** a
        norm = _root(Fraction((2 - (m == 0)) * (2 * l + 1) * factorial(l - a), 4 * factorial(l + a))) / mp.sqrt(mp.pi)
        return float(norm * legendre / 2**l * (wave.imag if m < 0 else wave.real))


def labels(lmax):
    return np.array([(l, m) for l in range(lmax + 1) for m in range(-l, l + 1)]).T


def complex_harmonics(xyz, lmax):
    x, y, z = np.moveaxis(np.asarray(xyz, float)[..., None], -2, 0)
    return sph_harm_y(*labels(lmax), np.arctan2(np.hypot(x, y), z), np.arctan2(y, x))


def real_harmonics(xyz, lmax):
    l, m = labels(lmax)
    values = complex_harmonics(xyz, lmax)[..., l * (l + 1) + abs(m)]
    return np.where(m == 0, 1, np.sqrt(2) * (-1.0) ** m) * np.where(m < 0, values.imag, values.real)


def grid(degree):
    """Points and weights that integrate polynomials up to `degree` on the sphere."""
    z, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    phi = np.arange(degree + 1) * 2 * np.pi / (degree + 1)
    s = np.sqrt(1 - z * z)[:, None]
    points = np.stack(np.broadcast_arrays(s * np.cos(phi), s * np.sin(phi), z[:, None]), axis=-1)
    return points.reshape(-1, 3), np.repeat(weights, len(phi)) * 2 * np.pi / len(phi)


def allowed(rng, count, limit):
    """Random degrees and orders of `count` factors that pass the complex rules. The last may pass the limit."""
    ls = rng.integers(0, limit + 1, count - 1).tolist()
    ms = [int(rng.integers(-l, l + 1)) for l in ls]
    lowest = max(abs(sum(ms)), 2 * max(ls) - sum(ls))
    return [*ls, int(rng.choice(range(sum(ls), lowest - 1, -2)))], [*ms, -sum(ms)]


def with_even_sines(ms):
    return [*ms[:-1], -abs(ms[-1]) if sum(m < 0 for m in ms[:-1]) % 2 else abs(ms[-1])]

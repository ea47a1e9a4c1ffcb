"""Spelling many numbers at once, exactly as ``repr`` does and in a quarter of its time.

``repr`` takes the fewest digits that give the number back. That is its 17 digits rounded to 15,
or else to 16, or else all 17, without the zeros at the end.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from xlpy.sheets.layout import Matrix

# From the first to the last of these, 17 digits and a point fit an integer of 64 bits.
_DECADES = np.array([float(f"1e{exponent}") for exponent in range(-2, 16)])
_POWERS = 10 ** np.arange(19, dtype=np.int64)
_WIDTH = 20
# No float's repr is longer.
_TEXT = np.dtype("S24")


def decimal_texts(numbers: Matrix) -> NDArray[np.bytes_]:
    """Return ``repr`` of each number in a flat array, in ASCII."""
    fits = (numbers >= _DECADES[0]) & (numbers < _DECADES[-1])
    texts = _spelled(np.where(fits, numbers, 1.0))
    texts[~fits] = [repr(number) for number in numbers[~fits].tolist()]
    return texts


def _spelled(numbers: Matrix) -> NDArray[np.bytes_]:
    decimals = 19 - np.searchsorted(_DECADES, numbers, "right")
    scale = _POWERS[decimals]
    digits, whole = _digits(numbers, scale.astype(float)), numbers.astype(np.int64)
    # A zero between the two parts keeps the point's place.
    letters = _letters(digits + whole * scale * 9)
    letters.ravel()[np.arange(_WIDTH - 1, letters.size, _WIDTH) - decimals] = ord(".")
    texts = np.strings.strip(letters.view(f"S{_WIDTH}").ravel(), b"0").astype(_TEXT)
    texts[whole == 0] = np.strings.add(b"0", texts[whole == 0])
    texts[whole == numbers] = np.strings.add(texts[whole == numbers], b"0")
    return texts


def _digits(numbers: Matrix, scale: Matrix) -> NDArray[np.int64]:
    """Return each number times its scale, as the roundest integer that stands for no other."""
    product = numbers * scale
    # Dekker's method gives exactly what that product lost to rounding.
    (a, b), (c, d) = _halves(numbers), _halves(scale)
    lost = a * c - product + a * d + b * c + b * d
    near = product.astype(np.int64)
    hundreds = near // 100 * 100
    exact, leeway = near - hundreds + lost, np.spacing(numbers) * scale / 2
    best = np.rint(exact)
    for step in (10, 100):
        rounded = np.rint(exact / step) * step
        best += (rounded - best) * (abs(rounded - exact) < leeway)
    digits: NDArray[np.int64] = hundreds + best.astype(np.int64)
    return digits


def _halves(numbers: Matrix) -> tuple[Matrix, Matrix]:
    """Split numbers into two parts of 26 bits, whose products need no rounding."""
    large = numbers * (2**27 + 1)
    upper = large - (large - numbers)
    return upper, numbers - upper


def _letters(integers: NDArray[np.int64]) -> NDArray[np.uint8]:
    """Return a row of ASCII digits for each integer, with zeros in front."""
    groups = np.empty((len(integers), _WIDTH // 4), np.uint32)
    for group in groups.T[::-1]:
        rest = integers // 10_000
        group[:], integers = _four_digits().take(integers - rest * 10_000), rest
    return groups.view(np.uint8)


@cache
def _four_digits() -> NDArray[np.uint32]:
    return np.array([b"%04d" % number for number in range(10_000)]).view(np.uint32)

"""Phase factors for quantum signal processing, in time d log^2 d.

The polynomial is one entry of a nonlinear Fourier transform. Weiss's algorithm finds the other,
and the inverse nonlinear FFT strips the layers (arXiv:2505.12615).
"""

import math
from typing import Any

import numpy as np
from scipy import fft

from qode.errors import InputError
from qode.support.arrays import as_vector

_BASE_CASE = 64
_MAX_GRID = 2**26


def phase_factors(coefficients: Any) -> np.ndarray:
    """phi_1, ..., phi_d with Re <0| exp(i phi_d Z) R(x) ... exp(i phi_1 Z) R(x) |0> = f(x).

    R(x) is the reflection [[x, sqrt(1 - x^2)], [sqrt(1 - x^2), -x]]. f has the given real
    Chebyshev coefficients; it is even or odd, of degree d >= 1, and |f| < 1 on [-1, 1].
    """
    f = as_vector("coefficients", coefficients, np.size(coefficients))
    degree = len(f) - 1
    if degree < 1 or np.iscomplexobj(f) or np.abs(f[1 - degree % 2 :: 2]).max() > 1e-14:
        raise InputError(
            "phase factors need the real Chebyshev coefficients of an even or an odd polynomial "
            "of degree at least 1, with the last coefficient at that degree"
        )
    orders = np.abs(2 * np.arange(degree + 1) - degree)
    b = np.where(orders == 0, 1, 0.5) * f[orders]
    half = degree // 2 + 1  # the angles are symmetric
    front, _ = _strip(np.array([_complement(b)[:half], b[:half]]))
    angles = np.append(front, front[::-1][1 - degree % 2 :])
    # The quarter turns alternate so that their rounding errors cancel; each pair costs a sign.
    turns = np.where(np.arange(1, degree) % 2, -1, 1) * math.pi / 2
    last = 2 * angles[0] + (degree - 2 + 2 * ((degree - 1) // 2)) % 4 * math.pi / 2
    return np.append(angles[1:-1] + turns, last)


def response(phases: np.ndarray, x: Any) -> np.ndarray:
    """The polynomial that `phases` apply, at each of `x`."""
    x = np.asarray(x, dtype=float)
    s = np.sqrt((1 - x) * (1 + x))
    up, down = np.ones(x.shape, dtype=complex), np.zeros(x.shape, dtype=complex)
    for turn in np.exp(1j * np.asarray(phases)):
        up, down = turn * (x * up + s * down), turn.conjugate() * (s * up - x * down)
    return up.real / np.hypot(np.abs(up), np.abs(down))


def layer_angles(b: np.ndarray) -> np.ndarray:
    """t_0, ..., t_n with <1| RY(2 t_n) D ... RY(2 t_1) D RY(2 t_0) |0> = sum_k b_k z^k.

    D is diag(1, z). The coefficients are real, and their sum is below 1 in modulus for |z| = 1.
    """
    return _strip(np.array([_complement(b), b]))[0][::-1]


def layer_coefficients(angles: np.ndarray) -> np.ndarray:
    """The b that `angles` apply."""
    count, cos, sin = len(angles), np.cos(angles), np.sin(angles)
    layers = np.zeros((1 << (count - 1).bit_length(), 2, 2, 2))  # D RY, by powers of z
    layers[count:, :, :, 0] = np.eye(2)
    layers[:count, 0, :, 0] = np.column_stack([cos, -sin])
    layers[:count, 1, :, 1] = np.column_stack([sin, cos])
    while len(layers) > 1:
        size = 2 * layers.shape[-1]
        spectra = fft.rfft(layers, size)
        layers = fft.irfft(np.einsum("nijf,njkf->nikf", spectra[1::2], spectra[0::2]), size)
    return layers[0, 1, 0, 1 : count + 1]


def _complement(b: np.ndarray) -> np.ndarray:
    """The polynomial a with no root in the unit disc and |a|^2 + |b|^2 = 1 on the circle."""
    size = fft.next_fast_len(8 * len(b) + 128, real=True)
    while size <= _MAX_GRID:
        power = np.abs(fft.rfft(b, size)) ** 2
        if power.max() >= 1:
            raise InputError(
                f"the polynomial must stay below 1 on [-1, 1], but reaches {power.max() ** 0.5:.6g}"
            )
        cepstrum = fft.irfft(np.log1p(-power), size)
        cepstrum[0] /= 2
        cepstrum[size // 2 :] = 0
        a = fft.irfft(np.exp(fft.rfft(cepstrum)), size)
        if np.linalg.norm(a[len(b) :]) < 1e-15 / math.sqrt(1 - power.max()):
            return a[: len(b)]
        size *= 2
    raise InputError("the polynomial comes too close to 1 for its degree; scale it by 0.99")


def _strip(pair: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One angle for each coefficient of (a, b), and the 2 x 2 polynomial that strips them all.

    A layer is a rotation that clears the lowest coefficient of b, then a delay of a by one.
    """
    count = pair.shape[1]
    if count <= _BASE_CASE:
        return _strip_directly(pair)
    half = count // 2
    size = fft.next_fast_len(count + 1, real=True)
    front, first = _strip(pair[:, :half])
    spectrum = fft.rfft(first, size)
    rest = fft.irfft((spectrum * fft.rfft(pair, size)).sum(axis=1), size)
    back, second = _strip(rest[:, half:count])
    product = np.einsum("ijf,jkf->ikf", fft.rfft(second, size), spectrum)
    return np.append(front, back), fft.irfft(product, size)[..., : count + 1]


def _strip_directly(pair: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = pair.shape[1]
    start = 2 * (count + 1)
    rows = np.zeros((2, start + count))  # the polynomial matrix, then the pair
    rows[0, 0] = rows[1, count + 1] = 1
    rows[:, start:] = pair
    angles = np.empty(count)
    for layer in range(count):
        angles[layer] = angle = math.atan2(rows[1, start + layer], rows[0, start + layer])
        cos, sin = math.cos(angle), math.sin(angle)
        rows = np.array(((cos, sin), (-sin, cos))) @ rows
        rows[0, 1:] = rows[0, :-1]
        rows[0, 0] = 0
    return angles, rows[:, :start].reshape(2, 2, count + 1)

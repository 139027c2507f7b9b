"""Rational interpolation of many quantities that share their poles, in barycentric form.

The denominator is that of minimal rational interpolation: it makes the numerator's leading
coefficient least. Where the samples cannot tell it from their own noise, it stays a constant.
"""

import numpy as np

_NOISE = 3e-4  # of samples of about unit size
_APART = 1e-12


def interpolation_weights(offsets: np.ndarray, used: np.ndarray, gram: np.ndarray) -> np.ndarray:
    """(points, samples) factors on the samples that give the value at each point; they sum to 1.

    `offsets` are the complex places of the samples as seen from the point, and `used` marks those
    that count; both are (points, samples). `gram` holds the samples' inner products.
    """
    both, one = used[:, :, None] & used[:, None], np.eye(used.shape[1], dtype=bool)
    gaps = np.where(both & ~one, offsets[:, :, None] - offsets[:, None], 1)
    polynomial = used / gaps.prod(axis=2)
    regular = np.where(both, gram, 0) + _NOISE**2 * one
    terms = np.linalg.solve(regular, polynomial[..., None])[..., 0]
    terms /= np.where(abs(offsets) > _APART, offsets, _APART)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))

"""ArviZ's statistics of chains, in a form that is safe in threads."""

from typing import Any

import numpy as np
from arviz_stats.base.array import BaseArray
from scipy.fft import next_fast_len


class _ArrayStats(BaseArray):
    def autocov(self, ary: Any, axis: int = -1) -> np.ndarray:
        """The autocovariance at every lag, behind every effective sample size.

        ArviZ's own turns off all the process's warnings while it runs. Where two threads overlap
        they stay off, those of convergence too.
        """
        length = ary.shape[axis]
        padded = next_fast_len(2 * length, real=True)
        spectrum = np.fft.rfft(ary - ary.mean(axis, keepdims=True), padded, axis)
        sums = np.fft.irfft(spectrum * spectrum.conj(), padded, axis)
        return sums.take(np.arange(length), axis) / length


array_stats = _ArrayStats()

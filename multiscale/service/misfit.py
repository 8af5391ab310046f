"""Channels that no one load on the blade can explain together."""

from __future__ import annotations

import numpy as np

from multiscale.service.history import LoadHistory
from multiscale.service.spreading import Spreading

LARGEST_USUAL_MISFIT = 0.1  # of the moment at a gauge's place
NEGLIGIBLE = 0.05  # of the largest such moment: near the tip a misfit is measured against this


def misfit_findings(history: LoadHistory, spreading: Spreading) -> list[str]:
    """A sentence on the moment that the estimate meets worst, in its mean or its fluctuation, if that is far off."""
    mean = history.values.mean(axis=1)
    varying = history.values - mean[:, None]
    covariance = varying @ varying.T / varying.shape[1]
    left = spreading.fluctuating_misfit
    span = np.array([sensor.span for sensor in history.sensors])
    worst, row = 0.0, 0
    for components in (("Mx", "My"), ("Mz",)):
        chosen = np.array([sensor.component in components for sensor in history.sensors])
        together = (span[:, None] == span) & chosen
        for misfit, size in (
            (np.sum(left @ covariance * left, axis=1), together @ np.diag(covariance)),
            ((spreading.steady_misfit @ mean) ** 2, together @ (mean**2 + np.diag(covariance))),
        ):
            if size.any():
                share = chosen * np.sqrt(np.abs(misfit) / np.maximum(size, NEGLIGIBLE**2 * size.max()))
                worst, row = max((worst, row), (float(share.max()), int(share.argmax())))
    if worst <= LARGEST_USUAL_MISFIT:
        return []
    sensor = history.sensors[row]
    return [
        f"The channels disagree with one another, most of all {sensor.component} at span {sensor.span:.3g}, which is "
        f"missed by {worst:.0%} of the moment there. Check the gauges' spans, units, signs and axes."
    ]

"""Morphomatics in 64-bit mode, run to convergence, as published or with corrected Jacobi fields."""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import jax
import numpy as np
from morphomatics.manifold import SE3, SO3, GLpn, LieGroup
from morphomatics.stats import (
    BiinvariantDissimilarityMeasures,
    BiinvariantRegression,
    ExponentialBarycenter,
    RiemannianRegression,
)

from motions import Array

jax.config.update("jax_enable_x64", True)  # type: ignore[no-untyped-call]

GROUPS = {"se3": SE3(), "so3": SO3(), "gl": GLpn(2)}
METRICS = {"se3": SE3("CanonicalRiemannian"), "so3": SO3()}


def jacobi_field(group: LieGroup, start: Array, end: Array, t: float, vector: Array) -> tuple[Array, Array]:
    """Differentiate the geodesic's point at t by its start, in the convention of Morphomatics' exp and log.

    There the vector X at P stands for X P. The jacobiField of version 4.2 takes it for P X.
    """
    point, change = jax.jvp(lambda moved: group.geopoint(moved, end, t), (start,), (vector @ start,))
    field = change @ group.inverse(point)
    return point, field.at[:3, :3].set((field[:3, :3] - field[:3, :3].T) / 2)


@contextmanager
def corrected() -> Iterator[None]:
    """Let Morphomatics use jacobi_field on SE(3) and SO(3). Nothing else in it changes."""
    with (
        patch.object(SE3.GroupStructure, "jacobiField", jacobi_field),
        patch.object(SO3.CanonicalStructure, "jacobiField", jacobi_field),
    ):
        jax.clear_caches()  # type: ignore[no-untyped-call]
        yield
    jax.clear_caches()  # type: ignore[no-untyped-call]


def biinvariant_fit(group: str, poses: Array, s: Array, weights: Array) -> Array:
    """Return the start and end of the geodesic, for s sorted and in [0, 1]."""
    total = weights.sum()
    tolerance = 1e-12 * total * np.abs(poses).max()
    ends, converged, _ = BiinvariantRegression.fit(
        GROUPS[group], poses, s, poses[[0, -1]], weights, 100_000, tolerance, 1 / total
    )
    if not converged:
        raise RuntimeError("Morphomatics did not converge")
    return np.asarray(ends)


def riemannian_fit(group: str, poses: Array, s: Array) -> tuple[Array, float]:
    """Return the geodesic at each s, and Fletcher's R2."""
    fit = RiemannianRegression(METRICS[group], poses, s, max_iter=20_000, min_norm=1e-10, step_size=0.5)
    return np.asarray(jax.vmap(fit.eval)(s)), float(fit.R2statistic)


class Measures(BiinvariantDissimilarityMeasures):  # type: ignore[misc]
    """Morphomatics' statistics around a fully converged mean.

    Its mean stops at a step of 1e-6, which no option changes. Each restart takes one more step.
    """

    def group_mean(self, data: Array) -> Array:
        mean = super().group_mean(data)
        for _ in range(20):
            mean = ExponentialBarycenter.compute(self.G, data, mean)
        return np.asarray(mean)


def twist_covariance(group: str, covariance: Array) -> Array:
    """Convert a covariance from Morphomatics' coordinates to those of our twists."""
    if group == "gl":
        return covariance
    change = np.eye(len(covariance))
    # Its rotational coordinates are the entries above the diagonal, times sqrt(2) in SE(3).
    change[:3, :3] = np.array([[0, 0, -1], [0, 1, 0], [-1, 0, 0]]) / (np.sqrt(2) if group == "se3" else 1)
    return change @ covariance @ change.T

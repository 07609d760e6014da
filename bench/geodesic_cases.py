"""Reference geodesic fits: from Morphomatics, and from SciPy where Morphomatics has none."""

from collections.abc import Iterator

import numpy as np
from morphomatics.stats import BiinvariantLocalGeodesicRegression
from scipy.linalg import expm, expm_frechet, logm
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

import morpho
from motions import Array, Case, from_rows, noisy_screw, sum_of_squares, to_rows, unit_interval

# name, rows, covariate, weights, turn in radians, noise, length of translations
DESIGNS = [
    ("the paper's simulation", 10, "even", "none", 1.7, 0.1, 1),
    ("almost no noise", 10, "even", "none", 1.0, 1e-4, 1),
    ("heavy noise", 10, "uniform", "none", 1.0, 0.4, 1),
    ("few weighted rows", 10, "uniform", "uniform", 2.0, 0.15, 3),
    ("knees in millimetres", 40, "grades", "none", 0.08, 0.05, 60),
    ("grades with counts", 40, "grades", "counts", 0.5, 0.2, 10),
    ("no turn", 40, "uniform", "none", 0.0, 0.1, 1),
    ("a turn of 160 degrees", 40, "even", "none", 2.8, 0.05, 1),
    ("a skewed covariate", 40, "skewed", "uniform", 1.2, 0.1, 1),
    ("weights over four decades", 40, "uniform", "decades", 1.5, 0.1, 5),
    ("some weights zero", 40, "even", "zeros", 2.2, 0.25, 1),
    ("two times only", 40, "two", "none", 1.0, 0.2, 1),
    ("Unix times, short translations", 40, "clock", "none", 0.7, 0.03, 0.05),
]


def covariate(rng: np.random.Generator, kind: str, n: int) -> Array:
    values: dict[str, Array] = {
        "even": np.linspace(0, 1, n),
        "uniform": rng.uniform(-3, 8, n),
        "grades": (np.arange(n) % 5).astype(float),
        "skewed": rng.exponential(2, n),
        "two": (np.arange(n) % 2 * 24).astype(float),
        "clock": 1.7e9 + rng.uniform(0, 60, n),
    }
    return np.sort(values[kind], axis=0).round(3)


def row_weights(rng: np.random.Generator, kind: str, n: int) -> Array:
    values: dict[str, Array] = {
        "none": np.ones(n),
        "uniform": rng.uniform(0.2, 2, n),
        "counts": rng.integers(1, 9, n).astype(float),
        "decades": 10 ** rng.uniform(-2, 2, n),
        "zeros": (np.arange(n) % 3 != 1).astype(float),
    }
    return np.round(values[kind], 3)


def least_sum_of_squares(rows: Array, s: Array, weights: Array) -> float:
    """Minimise the weighted sum of 2 angle^2 + distance^2 with SciPy's general solver."""
    rotations = Rotation.from_quat(rows[:, 3:])
    root = np.sqrt(weights)[:, None]

    def residuals(p: Array) -> Array:
        curve = rotations[0] * Rotation.from_rotvec(p[:3]) * Rotation.from_rotvec(np.outer(s, p[3:6]))
        turns = np.sqrt(2) * (curve.inv() * rotations).as_rotvec()
        return np.ravel(root * np.hstack([turns, rows[:, :3] - p[6:9] - np.outer(s, p[9:])]))

    start = np.zeros(12)
    start[3:6] = (rotations[0].inv() * rotations[-1]).as_rotvec()
    return 2 * float(least_squares(residuals, start, "3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15).cost)


def published_fits(rng: np.random.Generator) -> Iterator[Case]:
    for group in ("se3", "so3"):
        for name, n, times, weighting, turn, noise, length in DESIGNS:
            t, weights = covariate(rng, times, n), row_weights(rng, weighting, n)
            s = unit_interval(t)
            rows = noisy_screw(rng, group, s, turn, noise, length)
            poses = from_rows(rows, group)
            case: Case = {"name": f"{group}: {name}", "group": group, "elements": rows, "t": t}
            case["weights"] = weights
            case["published_ends"] = to_rows(morpho.biinvariant_fit(group, poses, s, weights))
            case["scipy_squares"] = least_sum_of_squares(rows, s, weights)
            curve, case["riemann_r2"] = morpho.riemannian_fit(group, poses, s)
            # Morphomatics' own distance is too short below 0.002 radians, so SciPy measures its curve.
            case["morphomatics_squares"] = sum_of_squares(to_rows(curve), rows)
            yield case


def fits(rng: np.random.Generator) -> Iterator[Case]:
    cases = list(published_fits(rng))
    with morpho.corrected():
        for case in cases:
            poses, s = from_rows(case["elements"], case["group"]), unit_interval(case["t"])
            yield case | {"ends": to_rows(morpho.biinvariant_fit(case["group"], poses, s, case["weights"]))}


def local_fits(rng: np.random.Generator) -> Iterator[Case]:
    with morpho.corrected():
        yield from kernel_fits(rng)


def kernel_fits(rng: np.random.Generator) -> Iterator[Case]:
    t = np.round(np.linspace(0, 1, 40), 3)
    at = [0.0, 0.3, 0.55, 1.0]
    for group in ("se3", "so3"):
        # The path runs out and back, so that no one geodesic fits it.
        rows = noisy_screw(rng, group, np.sin(2.5 * t), 0.8, 0.05)
        for kernel, bandwidth in (("gauss", 0.2), ("cauchy", 0.1), ("picard", 0.15)):
            fit = BiinvariantLocalGeodesicRegression(
                morpho.GROUPS[group], from_rows(rows, group), t, kernel, bandwidth, 100_000, 1e-13, 0.1
            )
            yield {
                "name": f"{group}: {kernel}",
                "group": group,
                "elements": rows,
                "t": t,
                "kernel": kernel,
                "bandwidth": bandwidth,
                "at": at,
                "values": to_rows(np.array([fit.eval(value) for value in at])),
            }


def pull_on_end(start: Array, end: Array, matrices: Array, s: Array) -> Array:
    """Return the paper's sum for the end point, with each differential formed and inverted."""
    n = len(start)
    basis = np.eye(n * n).reshape(-1, n, n)
    velocity = logm(np.linalg.solve(start, end))

    def differential(x: Array) -> Array:
        return np.array([(start @ expm_frechet(x, e)[1]).ravel() for e in basis]).T

    total = np.zeros(n * n)
    for matrix, at in zip(matrices[s > 0], s[s > 0], strict=True):
        point = start @ expm(at * velocity)
        of_end = at * differential(at * velocity) @ np.linalg.inv(differential(velocity))
        total += at**2 * np.linalg.solve(of_end, (point @ logm(np.linalg.solve(point, matrix))).ravel())
    return total.reshape(n, n)


def definition_sums(ends: Array, matrices: Array, s: Array) -> Array:
    """Return the two sums that the paper's Definition 1 sets to zero."""
    start, end = ends
    return np.array([pull_on_end(end, start, matrices, 1 - s), pull_on_end(start, end, matrices, s)])


def matrix_fits(rng: np.random.Generator) -> Iterator[Case]:
    """Solve the paper's Definition 1 in GL+(n) literally; Morphomatics cannot fit that group."""
    s = np.linspace(0, 1, 9)
    for n in (2, 3):
        origin, velocity = expm(0.5 * rng.normal(size=(n, n))), 0.5 * rng.normal(size=(n, n))
        matrices = np.round(
            [origin @ expm(at * velocity) @ expm(0.1 * rng.normal(size=(n, n))) for at in s], 5
        )
        ends = matrices[[0, -1]]
        for _ in range(500):
            pulls = definition_sums(ends, matrices, s)
            if np.abs(pulls).max() < 1e-12:
                break
            ends = ends + pulls * 2.5 / len(s)
        else:
            raise RuntimeError("the literal definition did not converge")
        rows = matrices.reshape(len(s), -1)
        yield {"name": f"GL+({n})", "group": "gl", "elements": rows, "t": s, "ends": ends.reshape(2, -1)}

"""Synthetic rigid motions as 4x4 matrices, and their form in fixtures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
Case = dict[str, Any]


def hat(twist: Array) -> Array:
    """Return the 4x4 matrix of the twist [wx, wy, wz, vx, vy, vz]."""
    wx, wy, wz, vx, vy, vz = twist
    return np.array([[0, -wz, wy, vx], [wz, 0, -wx, vy], [-wy, wx, 0, vz], [0, 0, 0, 0]])


def exp(twist: Array) -> Array:
    return np.asarray(expm(hat(twist)))


def to_rows(matrices: Array) -> Array:
    """Return x, y, z, qx, qy, qz, qw of each 4x4 motion or 3x3 rotation."""
    translations = matrices[:, :3, 3] if matrices.shape[-1] == 4 else np.zeros((len(matrices), 3))
    return np.hstack([translations, Rotation.from_matrix(matrices[:, :3, :3]).as_quat(canonical=True)])


def from_rows(rows: Array, group: str = "se3") -> Array:
    """Undo to_rows: 4x4 matrices for se3, and 3x3 ones for so3."""
    matrices = np.tile(np.eye(4), (len(rows), 1, 1))
    matrices[:, :3, :3] = Rotation.from_quat(rows[:, 3:7]).as_matrix()
    matrices[:, :3, 3] = rows[:, :3]
    return matrices if group == "se3" else matrices[:, :3, :3]


def noisy_screw(
    rng: np.random.Generator, group: str, s: Array, turn: float, noise: float, length: float = 1
) -> Array:
    """Return rows around a random screw that turns by `turn` radians from s = 0 to s = 1.

    Translations are of the size `length`. Rounding keeps the fixtures small, and both
    sides of a comparison start from the rounded rows.
    """
    scale = np.repeat([1.0, length if group == "se3" else 0.0], 3)
    start = exp(rng.normal(size=6) * scale)
    velocity = rng.normal(size=6) * scale
    velocity[:3] *= turn / np.linalg.norm(velocity[:3])
    poses = [start @ exp(at * velocity) @ exp(noise * rng.normal(size=6) * scale) for at in s]
    return np.round(to_rows(np.array(poses)), 5)


def unit_interval(t: Array) -> Array:
    return np.asarray((t - t.min()) / np.ptp(t))


def sum_of_squares(a: Array, b: Array) -> float:
    """Return the sum of 2 angle^2 + distance^2 between two sets of rows."""
    angles = (Rotation.from_quat(a[:, 3:]).inv() * Rotation.from_quat(b[:, 3:])).magnitude()
    return float(2 * np.sum(angles**2) + np.sum((a[:, :3] - b[:, :3]) ** 2))

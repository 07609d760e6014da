"""Reference matrix logarithms from SciPy."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import block_diag, expm, logm

from motions import Array, Case


def spiral(radius: float, angle: float) -> Array:
    """Return the 2x2 block with the eigenvalues radius * exp(+-i angle)."""
    cosine, sine = radius * np.cos(angle), radius * np.sin(angle)
    return np.array([[cosine, -sine], [sine, cosine]])


def jordan(eigenvalue: float, n: int) -> Array:
    return np.asarray(eigenvalue * np.eye(n) + np.eye(n, k=1))


def matrices(rng: np.random.Generator) -> Iterator[tuple[str, Array]]:
    def disguised(matrix: Array) -> Array:
        """Return a dense, non-normal matrix that is similar to the given one."""
        n = len(matrix)
        basis = np.linalg.qr(rng.normal(size=(n, n)))[0] @ (
            np.eye(n) + np.triu(rng.normal(size=(n, n)), 1) / 2
        )
        return np.asarray(basis @ matrix @ np.linalg.inv(basis))

    for n in (1, 2, 3, 4, 5, 6, 8):
        yield f"random {n}x{n}", np.round(expm(rng.normal(size=(n, n)) / np.sqrt(n)), 4)
    yield "complex pair", spiral(2, 2.5)
    yield "three complex pairs", disguised(block_diag(spiral(0.3, 1), spiral(1, 2), spiral(4, 3), 2))
    yield "repeated complex pair", disguised(block_diag(spiral(1.5, 2), spiral(1.5, 2)))
    yield "complex pair close to the positive axis", disguised(block_diag(spiral(3, 1e-9), 0.5))
    for n in (2, 3, 5, 8):
        yield f"defective {n}x{n}", jordan(2, n)
        yield f"defective {n}x{n}, dense", disguised(jordan(0.7, n))
    yield "defective complex pair", disguised(np.kron(np.eye(2), spiral(1, 2.2)) + np.eye(4, k=2))
    yield "nearly defective", disguised(jordan(1, 3) + np.diag([0, 1e-8, -1e-8]))
    yield "shear of 1e6", np.array([[1, 1e6], [0, 1]])
    for gap in (1e-1, 1e-2, 1e-3, 1e-4):
        yield f"{gap:g} from the negative axis", disguised(block_diag(spiral(1.3, np.pi - gap), 0.8))
    yield "close to the identity", np.eye(3) + 1e-4 * np.round(rng.normal(size=(3, 3)), 3)
    yield "eigenvalues from 1e-2 to 1e2", disguised(np.diag([1e-2, 0.3, 7, 1e2]))
    yield "triangular, from 1e-8 to 1e8", np.array([[1e-8, 1, 2], [0, 1, 3], [0, 0, 1e8]])
    yield "all entries tiny", 1e-30 * disguised(block_diag(spiral(1, 1), 2))
    yield "all entries huge", 1e30 * disguised(block_diag(spiral(1, 1), 2))
    yield "affine map with a long translation", np.array([[1.1, -0.7, 5e4], [0.6, 0.9, -2e4], [0, 0, 1]])
    yield "cyclic permutation", np.roll(np.eye(5), 1, axis=0)


def logarithms(rng: np.random.Generator) -> Iterator[Case]:
    for name, matrix in matrices(rng):
        yield {"name": name, "matrix": matrix, "log": np.real(logm(matrix))}
    # SciPy loses digits here, so the closed form decides.
    for gap in (1e-6, 1e-10):
        matrix, exact = spiral(1, np.pi - gap), (np.pi - gap) * np.array([[0, -1], [1, 0]])
        name = f"plane rotation by pi - {gap:g}"
        yield {"name": name, "matrix": matrix, "log": np.real(logm(matrix)), "exact": exact}

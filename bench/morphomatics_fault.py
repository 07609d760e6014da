"""Test Morphomatics' bi-invariant fit against the paper, as published and with corrected Jacobi fields."""

import numpy as np

import morpho
from geodesic_cases import definition_sums
from motions import Array, exp, from_rows, noisy_screw


def print_errors(name: str, poses: Array, s: Array, motion: Array) -> None:
    """Print the largest entry of four matrices that the paper says are zero."""

    def fit(data: Array) -> Array:
        return morpho.biinvariant_fit("se3", data, s, np.ones_like(s))

    ends = fit(poses)
    errors = [
        definition_sums(ends, poses, s),
        fit(motion @ poses) - motion @ ends,
        fit(poses @ motion) - ends @ motion,
        fit(np.linalg.inv(poses).astype(float)) - np.linalg.inv(ends),
    ]
    print(f"| {name} |", *(f"{np.abs(error).max():.1e} |" for error in errors), flush=True)


def main() -> None:
    rng = np.random.default_rng(1)
    s = np.linspace(0, 1, 10)
    poses, motion = from_rows(noisy_screw(rng, "se3", s, turn=1.7, noise=0.1)), exp(rng.normal(size=6))
    print("| Morphomatics | Sums of Definition 1 | Left translation | Right translation | Inversion |")
    print("|---|--:|--:|--:|--:|")
    print_errors("As published", poses, s, motion)
    with morpho.corrected():
        print_errors("Corrected", poses, s, motion)


if __name__ == "__main__":
    main()

"""Volume fixtures for formats.py: synthetic labels in every form, and summaries of volumes."""

import gzip
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any, TypeAlias

import nibabel
import nrrd
import numpy as np
import SimpleITK
from numpy.typing import NDArray

# These two libraries are only partly typed.
nib: Any = nibabel
itk: Any = SimpleITK
Image: TypeAlias = Any

SUFFIXES = {".nii", ".hdr", ".mha", ".mhd", ".nrrd", ".nhdr"}
NUMBER_TYPES = ("u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8")
LPS = np.diag([-1.0, -1, 1, 1])  # to and from RAS

# Labels with no symmetry, touching the first and last voxel and spanning rows.
LABELS = np.zeros((5, 4, 3), np.uint8)
LABELS[:, :2, 0], LABELS[1:4, 1:3, 1], LABELS[3:, 2:, 2], LABELS[2, 1, 1] = 1, 3, 7, 100

# Voxel to RAS: oblique, left-handed, and with three different spacings.
AFFINE = np.eye(4)
AFFINE[:3, :3] = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3 * [0.6, 0.9, -3]
AFFINE[:3, 3] = [12.5, -40, 7]


def itk_image(labels: NDArray[Any], affine: NDArray[np.float64]) -> Image:
    """Return a SimpleITK image from voxels indexed x, y, z and an affine to RAS."""
    lps = LPS @ affine
    spacing = np.linalg.norm(lps[:3, :3], axis=0)
    image = itk.GetImageFromArray(labels.T)
    image.SetSpacing(spacing.tolist())
    image.SetDirection((lps[:3, :3] / spacing).ravel().tolist())
    image.SetOrigin(lps[:3, 3].tolist())
    return image


def write_nrrd(
    path: Path, labels: NDArray[Any], affine: NDArray[np.float64], space: str, encoding: str
) -> None:
    """Save with pynrrd, in the space named "RAS", "LAS" or "LPS"."""
    signs = [1 if letter in "RAS" else -1 for letter in space]
    world = np.diag([*signs, 1]) @ affine
    header = {"space directions": world[:3, :3].T, "space origin": world[:3, 3]}
    nrrd.write(str(path), labels, {"space": space, "encoding": encoding, **header})


def write_nifti(out: Path) -> None:
    """Write NIfTI files with nibabel."""
    for number in NUMBER_TYPES:
        nib.Nifti1Image(LABELS, AFFINE, dtype=number).to_filename(out / f"{number}.nii.gz")
    for version, kind in ((1, nib.Nifti1Image), (2, nib.Nifti2Image)):
        for order, name in (("<", "little"), (">", "big")):
            image = kind(LABELS, AFFINE, kind.header_class(endianness=order), dtype="i2")
            image.header.extensions.append(nib.nifti1.Nifti1Extension("comment", b"synthetic"))
            image.to_filename(out / f"{name}{version}.nii")
        for name, affine in (("oblique", AFFINE), ("half-turn", LPS)):
            image = kind(LABELS, None)
            image.set_qform(affine, code=1)
            image.to_filename(out / f"qform-{name}{version}.nii")
    nib.Nifti1Pair(LABELS, AFFINE).to_filename(out / "pair.hdr")
    nib.Nifti2Pair(LABELS, AFFINE).to_filename(out / "pair2.hdr.gz")
    nib.Nifti1Image(LABELS[..., None, None], AFFINE).to_filename(out / "singletons.nii")
    nib.Nifti1Image(LABELS[..., 0], AFFINE).to_filename(out / "slice.nii")
    nib.Nifti1Image(LABELS.astype("f4"), AFFINE, dtype="i2").to_filename(out / "rescaled.nii")
    for unit, millimetres in (("meter", 1e3), ("micron", 1e-3)):
        image = nib.Nifti1Image(LABELS, np.diag([1 / millimetres] * 3 + [1]) @ AFFINE)
        image.header.set_xyzt_units(unit, "sec")
        image.to_filename(out / f"{unit}.nii")


def write_variant(out: Path, name: str, base: str, old: str, new: str) -> None:
    """Write a header of a form that no writer makes, by editing another."""
    header = (out / base).read_text()
    if old not in header:
        raise ValueError(f"{base} has no {old!r}")
    (out / name).write_text(header.replace(old, new))


def write_detached(out: Path) -> None:
    """Write the ways in which MetaImage and NRRD headers can point at data."""
    voxels = LABELS.astype("<i2")
    data = voxels.tobytes(order="F")
    for name in ("detached.mhd", "detached.nhdr"):
        itk.WriteImage(itk_image(voxels, AFFINE), out / name)
    (out / "prefixed.raw").write_bytes(b"one\ntwo\n12345" + data)
    (out / "prefixed.raw.gz").write_bytes(b"one\n" + gzip.compress(b"12345" + data, mtime=0))
    (out / "big.raw").write_bytes(voxels.byteswap().tobytes(order="F"))
    (out / "digits.txt").write_text(" ".join(map(str, voxels.ravel(order="F"))) + "\n")
    (out / "digits.hex").write_text(data.hex("\n", 35) + "\n")
    slices = [f"slice{z + 1:02}.raw" for z in range(3)]
    for z, name in enumerate(slices):
        (out / name).write_bytes(voxels[..., z].tobytes(order="F"))
    listed, series = "\n".join(["LIST", *slices]), "slice%02d.raw 1 3 1"
    for name, value in {
        "skip": "HeaderSize = 13\nElementDataFile = prefixed.raw",
        "end": "HeaderSize = -1\nElementDataFile = prefixed.raw",
        "big": "BinaryDataByteOrderMSB = True\nElementDataFile = big.raw",
        "text": "BinaryData = False\nElementDataFile = digits.txt",
        "list": f"ElementDataFile = {listed}",
        "series": f"ElementDataFile = {series}",
    }.items():
        write_variant(out, f"{name}.mhd", "detached.mhd", "ElementDataFile = detached.raw", value)
    base = (out / "detached.nhdr").read_text()
    tail = base[base.index("encoding: raw") :]
    origin = next(line for line in tail.splitlines() if line.startswith("space origin"))
    for name, value in {
        "skip": "raw\nline skip: 2\nbyte skip: 5\ndata file: prefixed.raw",
        "skip-gzip": "gzip\nlineskip: 1\nbyteskip: 5\ndatafile: prefixed.raw.gz",
        "end": "raw\nbyte skip: -1\ndata file: ./prefixed.raw",
        "hex": "hex\ndata file: digits.hex",
        "list": f"raw\ndata file: {listed}",
        "series": f"raw\ndata file: {series}",
    }.items():
        write_variant(out, f"{name}.nhdr", "detached.nhdr", tail, f"{origin}\nencoding: {value}\n")


def write_forms(out: Path) -> None:
    """Save the labels in every form."""
    write_nifti(out)
    write_detached(out)
    for number in NUMBER_TYPES:
        for suffix in ("mha", "nrrd"):
            image = itk_image(LABELS.astype(number), AFFINE)
            itk.WriteImage(image, out / f"{number}.{suffix}", useCompression=number != "u1")
    itk.WriteImage(itk_image(LABELS, AFFINE), out / "compressed.mhd", useCompression=True)
    itk.WriteImage(itk_image(LABELS, AFFINE), out / "itk.nii.gz")
    for space, encoding in (("RAS", "raw"), ("LAS", "gzip"), ("LPS", "ascii"), ("LPS", "bzip2")):
        path = out / f"{space.lower()}-{encoding}.nrrd"
        write_nrrd(path, LABELS.astype(">i2"), AFFINE, space, encoding)


def read_with_itk(path: Path) -> Image:
    """Read with SimpleITK, first mending a CompressedDataSize that is too small.

    ITK believes that field, and silently leaves the end of such a volume unread.
    """
    data = path.with_suffix(".zraw")
    if path.suffix != ".mhd" or not data.exists():
        return itk.ReadImage(path)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(data, folder)
        mended = Path(folder, path.name)
        mended.write_text(
            re.sub(r"(?<=CompressedDataSize = )\d+", str(data.stat().st_size), path.read_text())
        )
        return itk.ReadImage(mended)


def read(path: Path) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Return voxels indexed x, y, z and the affine to RAS millimetres."""
    if {".nii", ".hdr"} & set(path.suffixes):
        image = nib.load(path)
        scale = {"meter": 1e3, "micron": 1e-3}.get(image.header.get_xyzt_units()[0], 1)
        return np.asanyarray(image.dataobj), np.diag([scale] * 3 + [1]) @ image.affine
    affine = np.eye(4)
    if path.suffix == ".nrrd" and nrrd.read_header(str(path))["encoding"] == "bzip2":
        voxels, header = nrrd.read(str(path))  # SimpleITK lacks bzip2; these files are LPS
        affine[:3] = np.vstack([header["space directions"], header["space origin"]]).T
        return voxels, LPS @ affine
    image = read_with_itk(path)
    affine[:3, :3] = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    affine[:3, 3] = image.GetOrigin()
    return itk.GetArrayFromImage(image).T, LPS @ affine


def summarize(path: Path) -> dict[str, Any]:
    """Describe a volume. The checksum is the sum of label * (position + 1)**2, modulo 2**64."""
    voxels, affine = read(path)
    if voxels.ndim < 3 or voxels.size != np.prod(voxels.shape[:3]):
        return {"refused": "not a 3-D volume"}
    flat = (voxels.round() if voxels.dtype.kind == "f" else voxels).ravel(order="F")
    positions = np.flatnonzero(flat)
    labels = flat[positions].astype(np.int64).view(np.uint64)
    return {
        "size": voxels.shape[:3],
        "affine": (affine[:3].T.ravel().round(7) + 0).tolist(),
        "nonzero": len(positions),
        "checksum": int((labels * (positions.astype(np.uint64) + 1) ** 2).sum()),
    }

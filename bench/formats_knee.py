"""Save one knee in many formats, spaces and axis orders, as a cohort for `ingest knees`.

    python bench/formats_knee.py LABELS.nii.gz OUT

Every file holds the same voxels at the same places, so every row should get one pose.
"""

import argparse
from pathlib import Path

from formats_volumes import itk, itk_image, nib, write_nrrd


def main() -> None:
    """Write the files and cohort.csv."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labels", type=Path, help="the NIfTI label volume of a right knee")
    parser.add_argument("out", type=Path, help="the folder to write")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    source = nib.load(arguments.labels)
    rows = ["subject,side,segmentation"]
    for axes in ("RAS", "LPS", "LAS", "PIL", "SRP"):
        turn = nib.orientations.ornt_transform(
            nib.io_orientation(source.affine), nib.orientations.axcodes2ornt(axes)
        )
        image = source.as_reoriented(turn)
        labels = image.get_fdata(dtype="f4").astype("u1")
        paths = [arguments.out / (axes + end) for end in (".nii.gz", ".mhd", ".nrrd", "-ras.nrrd")]
        image.to_filename(paths[0])
        for path in paths[1:3]:
            itk.WriteImage(itk_image(labels, image.affine), path, useCompression=True)
        write_nrrd(paths[3], labels, image.affine, "RAS", "gzip")
        rows += [f"{path.name},right,{path.name}" for path in paths]
    (arguments.out / "cohort.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()

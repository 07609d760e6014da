"""Regenerate the fixtures of the mesh and volume readers.

    pip install -r bench/requirements-formats.txt
    python bench/formats.py "$LIESQL_TESTDATA"

One synthetic shape is saved in every form of each format. VTK, trimesh, SimpleITK and
nibabel then read those files and the real ones, and the Go tests must agree with them.
Of a real file only the summary is kept.
"""

import argparse
import json
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import formats_meshes
import formats_volumes

READERS = Path(__file__).resolve().parent.parent / "ingest" / "internal"


def save_summaries(
    root: Path, suffixes: set[str], summarize: Callable[[Path], dict[str, Any]], out: Path
) -> None:
    """Write a JSON object with a line for each file below root."""
    lines = [
        f"{json.dumps(path.relative_to(root).as_posix())}: {json.dumps(summarize(path))}"
        for path in sorted(root.rglob("*"))
        if Path(path.name.lower().removesuffix(".gz")).suffix in suffixes
    ]
    out.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main() -> None:
    """Rewrite the testdata of both readers."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    data = parser.parse_args().data
    for name, module in (("mesh", formats_meshes), ("volume", formats_volumes)):
        testdata = READERS / name / "testdata"
        forms = testdata / "forms"
        shutil.rmtree(forms, ignore_errors=True)
        forms.mkdir(parents=True)
        module.write_forms(forms)
        save_summaries(forms, module.SUFFIXES, module.summarize, testdata / "forms.json")
        save_summaries(data, module.SUFFIXES, module.summarize, testdata / "real.json")


if __name__ == "__main__":
    main()

"""Mesh fixtures for formats.py: a synthetic prism in every form, and summaries of meshes."""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

SUFFIXES = {".ply", ".stl", ".obj", ".off", ".vtk", ".vtp"}

# A slanted prism with no symmetry. Every coordinate is exact in float32.
BASE = np.array([[1, 2, 3], [9.5, 2.5, 4], [3, 8.25, 2]])
VERTICES = np.vstack([BASE, BASE + np.array([0.5, -1.25, 10])])
FACES = [[0, 2, 1], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]]


def prism() -> vtk.vtkPolyData:
    """Return the prism, with the fields, metadata and attributes that a reader must pass."""
    shape, points, cells = vtk.vtkPolyData(), vtk.vtkPoints(), vtk.vtkCellArray()
    points.SetData(numpy_to_vtk(VERTICES.astype(np.float32), deep=True))
    points.GetData().GetRange(-1)  # makes the writers add metadata
    for face in FACES:
        cells.InsertNextCell(len(face), face)
    shape.SetPoints(points)
    shape.SetPolys(cells)
    note = vtk.vtkStringArray()
    note.SetName("note")
    note.InsertNextValue("POINTS 3 float " * 5)
    for data, name in ((shape.GetFieldData(), "time"), (shape.GetPointData(), "thickness")):
        array = numpy_to_vtk(np.arange(6.0), deep=True)
        array.SetName(name)
        data.AddArray(array)
    shape.GetFieldData().AddArray(note)
    return shape


def filtered(algorithm: vtk.vtkAlgorithm, shape: vtk.vtkDataSet) -> vtk.vtkDataSet:
    """Run one VTK filter."""
    algorithm.SetInputData(shape)
    algorithm.Update()
    return algorithm.GetOutput()


def write(writer: vtk.vtkAlgorithm, shape: vtk.vtkDataSet, path: Path, **settings: object) -> None:
    """Run one VTK writer, calling SetName(value) for each setting."""
    writer.SetInputData(shape)
    writer.SetFileName(str(path))
    for name, value in settings.items():
        getattr(writer, "Set" + name)(value)
    if not writer.Write():
        raise OSError(path)


def write_legacy(out: Path, shape: vtk.vtkDataSet, strips: vtk.vtkDataSet) -> None:
    """Write legacy VTK files."""
    grid = filtered(vtk.vtkAppendFilter(), shape)
    for version, (kind, file_type) in product((42, 51), (("text", 1), ("binary", 2))):
        settings = {"FileVersion": version, "FileType": file_type}
        write(vtk.vtkPolyDataWriter(), shape, out / f"{kind}{version}.vtk", **settings)
        write(vtk.vtkPolyDataWriter(), strips, out / f"{kind}{version}-strips.vtk", **settings)
        write(vtk.vtkUnstructuredGridWriter(), grid, out / f"{kind}{version}-grid.vtk", **settings)


def write_xml(out: Path, shape: vtk.vtkDataSet, strips: vtk.vtkDataSet) -> None:
    """Write VTP files."""
    writer = vtk.vtkXMLPolyDataWriter
    modes = (("inline", 1, True), ("base64", 2, True), ("raw", 2, False))
    for (name, mode, encode), (packing, compressor) in product(modes, (("plain", 0), ("zlib", 1))):
        settings = {"DataMode": mode, "EncodeAppendedData": encode, "CompressorType": compressor}
        write(writer(), shape, out / f"{name}-{packing}.vtp", **settings)
        big = {"ByteOrder": 0, "HeaderType": 64, "BlockSize": 32}
        write(writer(), shape, out / f"{name}-{packing}-big64.vtp", **settings, **big)
    write(writer(), shape, out / "text.vtp", DataMode=0)
    write(writer(), strips, out / "strips.vtp")
    write(writer(), shape, out / "pieces.vtp", NumberOfPieces=2)


def write_forms(out: Path) -> None:
    """Save the prism in every form."""
    shape = prism()
    triangles = filtered(vtk.vtkTriangleFilter(), shape)
    strips = filtered(vtk.vtkStripper(), triangles)
    write_legacy(out, shape, strips)
    write_xml(out, shape, strips)
    write(vtk.vtkPLYWriter(), shape, out / "text.ply", FileType=1)
    write(vtk.vtkPLYWriter(), shape, out / "little.ply", FileType=2, DataByteOrder=0)
    write(vtk.vtkPLYWriter(), shape, out / "big.ply", FileType=2, DataByteOrder=1)
    write(vtk.vtkSTLWriter(), triangles, out / "text.stl", FileType=1)
    write(vtk.vtkSTLWriter(), triangles, out / "binary.stl", FileType=2)
    write(vtk.vtkOBJWriter(), shape, out / "vtk.obj")
    for suffix in ("obj", "off", "ply", "stl"):
        trimesh.Trimesh(*arrays(triangles), process=False).export(out / f"trimesh.{suffix}")

    header, end, body = (out / "little.ply").read_bytes().partition(b"end_header\n")
    (out / "crlf.ply").write_bytes((header + end).replace(b"\n", b"\r\n") + body)
    (out / "index.ply").write_bytes(header.replace(b"_indices", b"_index") + end + body)
    facets = (out / "binary.stl").read_bytes()[80:]
    (out / "solid.stl").write_bytes(b"solid prism".ljust(80) + facets)


def arrays(shape: vtk.vtkDataSet) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Return the vertices of a VTK data set, and its polygons cut into fans of triangles."""
    if not shape.GetNumberOfPoints():
        return np.empty((0, 3)), np.empty((0, 3), np.int64)
    if not shape.IsA("vtkPolyData"):
        shape = filtered(vtk.vtkGeometryFilter(), shape)
    if shape.GetNumberOfStrips():
        shape = filtered(vtk.vtkTriangleFilter(), shape)
    corners = vtk_to_numpy(shape.GetPolys().GetConnectivityArray())
    polygons = np.split(corners, vtk_to_numpy(shape.GetPolys().GetOffsetsArray()))
    fans = [(p[0], p[i - 1], p[i]) for p in polygons for i in range(2, len(p))]
    vertices = vtk_to_numpy(shape.GetPoints().GetData())
    return vertices.astype(np.float64), np.array(fans, np.int64).reshape(-1, 3)


def read(path: Path) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Read a mesh with VTK, or with trimesh where VTK has no reader."""
    readers: dict[str, Callable[[], Any]] = {
        ".vtk": vtk.vtkDataSetReader,
        ".vtp": vtk.vtkXMLPolyDataReader,
        ".stl": vtk.vtkSTLReader,
        ".ply": vtk.vtkPLYReader,
        ".obj": vtk.vtkOBJReader,
    }
    if path.suffix == ".off":
        mesh = trimesh.load_mesh(path, process=False)
        return np.asarray(mesh.vertices), np.asarray(mesh.faces)
    reader = readers[path.suffix.lower()]()
    reader.SetFileName(str(path))
    reader.Update()
    return arrays(reader.GetOutput())


def summarize(path: Path) -> dict[str, Any]:
    """Describe a mesh in terms that do not depend on how a reader shares vertices."""
    vertices, triangles = read(path)
    if not len(vertices):
        return {"refused": "empty"}
    distinct = np.unique(vertices, axis=0)
    a, b, c = vertices[triangles].transpose(1, 0, 2)
    return {
        "distinct": len(distinct),
        "triangles": len(triangles),
        "centre": distinct.mean(axis=0).round(9).tolist(),
        "bounds": np.concatenate([distinct.min(axis=0), distinct.max(axis=0)]).round(9).tolist(),
        "area": round(float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2), 12),
        "volume": round(float((a * np.cross(b, c)).sum() / 6), 12),
    }

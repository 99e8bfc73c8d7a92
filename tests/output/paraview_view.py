"""For pvpython: opens each file with each of ParaView's readers for it, and prints what the last frame holds."""
import json
import sys

from paraview import servermanager, simple


def readers(path):
    if path.endswith(".pvd"):
        return [simple.PVDReader(FileName=path)]
    found = [simple.OpenDataFile(path), simple.Xdmf3ReaderS(FileName=[path]), simple.Xdmf3ReaderT(FileName=[path])]
    with open(path) as index:  # the reader of XDMF 2 mixes up the axes of a flat grid
        return found if "2DRectMesh" in index.read() else [*found, simple.XDMFReader(FileNames=[path])]


def view(reader):
    times = reader.GetProperty("TimestepValues").GetData()
    times = (times if isinstance(times, list) else [times]) or [0]
    integral = simple.IntegrateVariables(Input=reader)
    integral.UpdatePipeline(times[-1])
    data = servermanager.Fetch(integral)
    sums = {part.GetArrayName(k): part.GetArray(k).GetTuple(0)
            for part in (data.GetCellData(), data.GetPointData()) for k in range(part.GetNumberOfArrays())}
    [(size,)] = [sums.pop(name) for name in ("Length", "Area", "Volume") if name in sums]
    return {"times": times, "bounds": reader.GetDataInformation().GetBounds(), "size": size,
            "means": {name: [value / size for value in values] for name, values in sums.items()}}


print(json.dumps([view(reader) for path in sys.argv[1:] for reader in readers(path)]))

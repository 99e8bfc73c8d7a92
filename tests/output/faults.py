"""The environments that load the libraries of tests/support/preload, and what the tests of files share."""
import collections

import h5py

from support.runs import BUILD

RECORD = ".runnel-record"
Write = collections.namedtuple("Write", "file rank offset size")


def preload(*names):
    return {"LD_PRELOAD": " ".join(str(BUILD / f"tests/lib{name}.so") for name in names)}


def fault(folder, **settings):
    return dict({f"FAULT_{name.upper()}": str(value) for name, value in settings.items()},
                FAULT_FOLDER=str(folder), **preload("fault"))


def writes(log):
    calls = [line.split() for line in log.read_text().splitlines()]
    return [Write(file, *map(int, rest)) for call, file, *rest in calls if call in ("write", "append")]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def datasets(path):
    """{name: values} of an HDF5 file."""
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None)
    return found

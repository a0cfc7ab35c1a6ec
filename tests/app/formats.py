"""Reads lapse's files with outside software, and measures how far two of a kind are apart."""

import re
import struct
from dataclasses import dataclass

import h5py
import numpy as np

# Offset and type of the header's entries that may be non-zero.
GADGET_HEADER = {
    "count": (4, "I"),
    "mass": (32, "d"),
    "a": (72, "d"),
    "redshift": (80, "d"),
    "total": (100, "I"),
    "files": (124, "i"),
    "box": (128, "d"),
    "omega_matter": (136, "d"),
    "omega_lambda": (144, "d"),
    "h": (152, "d"),
}


@dataclass
class Particles:
    """In order of ID."""

    ids: np.ndarray
    positions: np.ndarray
    velocities: np.ndarray
    header: dict

    def __post_init__(self):
        order = np.argsort(self.ids)
        self.ids = self.ids[order]
        self.positions = self.positions[order].astype(float)
        self.velocities = self.velocities[order].astype(float)


def read_field(path):
    with h5py.File(path) as file:
        return file["data"][...]


def read_attributes(path):
    with h5py.File(path) as file:
        return dict(file.attrs)


def read_pcls(path):
    with h5py.File(path) as file:
        rows, mass = file["data"][...], file["part_info"][0]["mass"]
    x, q = (np.stack([rows[kind + axis] for axis in "XYZ"], axis=1) for kind in ("position", "velocity"))
    return Particles(rows["ID"], x, q, {"mass": mass, "box": 1.0})


def read_gadget(path):
    """Insists on paired markers, on four records of the sizes that the header implies, and on zeros elsewhere in it."""
    data, records = path.read_bytes(), []
    while data:
        end = 4 + int.from_bytes(data[:4], "little")
        assert data[end : end + 4] == data[:4], f"{path}: unpaired markers"
        records.append(data[4:end])
        data = data[end + 4 :]
    header, rebuilt = {}, bytearray(256)
    for name, (offset, kind) in GADGET_HEADER.items():
        (header[name],) = struct.unpack_from("<" + kind, records[0], offset)
        struct.pack_into("<" + kind, rebuilt, offset, header[name])
    assert rebuilt == records[0], f"{path}: stray bytes in the header"
    assert [len(record) for record in records[1:]] == [size * header["count"] for size in (12, 12, 8)], path
    x, v = (np.frombuffer(record, "<f4").reshape(-1, 3) for record in records[1:3])
    return Particles(np.frombuffer(records[3], "<i8"), x, v, header)


def rms(values):
    return np.sqrt(np.mean(np.square(values, dtype=float))) if np.size(values) else 0.0


def relative_error(expected, actual):
    assert np.shape(expected) == np.shape(actual), f"shapes {np.shape(expected)} and {np.shape(actual)}"
    return rms(np.subtract(actual, expected, dtype=float)) / max(rms(expected), 1e-300)


def particle_error(expected, actual):
    """The larger of the relative error in velocity and that in position, in units of a tenth of the box."""
    np.testing.assert_array_equal(actual.ids, expected.ids)
    for name, value in expected.header.items():
        np.testing.assert_allclose(actual.header[name], value, rtol=1e-6, err_msg=name)
    apart = ((actual.positions - expected.positions) / expected.header["box"] + 0.5) % 1 - 0.5
    return np.max([10 * rms(apart), relative_error(expected.velocities, actual.velocities)])


def spectrum_error(expected, actual, factor=1.0):
    """The largest relative error of a bin's power or its deviation. The expected ones are multiplied by `factor`."""
    assert actual.read_text().splitlines()[:3] == expected.read_text().splitlines()[:3], f"{actual}: header"
    wanted, found = np.loadtxt(expected), np.loadtxt(actual)
    np.testing.assert_array_equal(found[:, 4], wanted[:, 4])
    np.testing.assert_allclose(found[:, [0, 2]], wanted[:, [0, 2]], rtol=2e-6, atol=1e-6 * wanted[-1, 0])
    power = factor * wanted[:, [1, 3]]
    floor = max(1e-3 * abs(power).max(), 1e-300)  # weak bins hold rounding noise, and a whole spectrum may be zero
    return np.max(abs(found[:, [1, 3]] - power) / (abs(power[:, :1]) + floor))


def file_error(expected, actual):
    """For a spectrum or a snapshot file of any kind."""
    if expected.suffix == ".dat":
        return spectrum_error(expected, actual)
    if re.search(r"_(cdm|b|ncdm\d+)\.h5$", expected.name):
        return particle_error(read_pcls(expected), read_pcls(actual))
    if expected.suffix == ".h5":
        return relative_error(read_field(expected), read_field(actual))
    return particle_error(read_gadget(expected), read_gadget(actual))

"""Writes HDF5 files with h5py into a folder: make.py FOLDER [small].

In every dataset whose name starts with x, the value at flat index k is k mod 101, and its imaginary part is -(k mod 7).
In one whose name starts with gap, the first half of the first axis is like that, and the rest was never written and is 9.
The small files are those kept beside this script.
"""
import sys

import h5py
import numpy as np

folder, small = sys.argv[1], len(sys.argv) > 2
rng = np.random.default_rng(1)


def values(shape, dtype="<c8"):
    k = np.arange(np.prod(shape)).reshape(shape)
    out = np.zeros(shape, dtype)
    if out.dtype.names:
        for name in out.dtype.names:
            out[name] = k % 101 if name in ("real", "re", "I") else -(k % 7)
    else:
        out[...] = k % 101 - 1j * (k % 7) if out.dtype.kind == "c" else k % 101
    return out


TYPES = ["<c8", ">c16", "<f4", ">f8", "u1", "<i2", ">i4", "<u8", [("real", "<i2"), ("imag", "<i2")], [("Q", ">f4"), ("I", ">f4")], [("re", "i1"), ("im", "i1")]]
FILTERS = [{}, dict(compression="gzip"), dict(compression="gzip", shuffle=True, fletcher32=True), dict(shuffle=True), dict(fletcher32=True)]


def low_level(group, name, data, prepare):
    options = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    prepare(options)
    h5py.h5d.create(group.id, name.encode(), h5py.h5t.py_create(data.dtype), h5py.h5s.create_simple(data.shape), options)
    group[name][...] = data


for version in "earliest", "latest":
    with h5py.File(f"{folder}/{version}.h5", "w", libver=version, userblock_size=0 if small else 1024) as f:
        f["x_plain"] = values((6, 2))
        f["x_plain"].attrs["note"] = "text"
        f.create_dataset("deep/er/x_fixed", data=values((9, 4), TYPES[8]), chunks=(4, 3), **FILTERS[2])
        f.create_dataset("x_growing", data=values((30, 2)), chunks=(2, 2), maxshape=(None, 2))
        f.create_dataset("x_growing_twice", data=values((5, 4), "<f4"), chunks=(2, 3), maxshape=(None, None), **FILTERS[1])
        f.create_dataset("x_single", data=values((5, 4)), chunks=(5, 4), **FILTERS[1])
        low_level(f, "x_compact", values((3, 2)), lambda p: p.set_layout(h5py.h5d.COMPACT))
        low_level(f, "x_implicit", values((5, 3)), lambda p: (p.set_chunk((2, 2)), p.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)))
        f["type"] = np.dtype("<c8")
        f.create_dataset("x_named_type", data=values((3, 2)), dtype=f["type"])
        f.create_dataset("gap", (8, 3), "<f4", chunks=(2, 2), fillvalue=9)[:4] = values((4, 3), "<f4")
        f["deep/loop"], f["soft"], f["words"] = f["/"], h5py.SoftLink("/x_plain"), "text"
        if small:
            continue
        for i in range(150):
            shape = tuple(rng.integers(1, 12, rng.integers(1, 5)))
            limits = tuple([n, n + 7, None][rng.integers(3)] for n in shape)
            f.create_dataset(f"random/x{i}", data=values(shape, TYPES[i % len(TYPES)]), chunks=tuple(rng.integers(1, n + 1) for n in shape),
                             maxshape=limits, **FILTERS[i % len(FILTERS)])
        # These make each index deep, or paged.
        f.create_dataset("x_many_fixed", data=values((2500, 2)), chunks=(1, 1))
        f.create_dataset("x_many_growing", data=values((2, 70000), "u1"), chunks=(1, 1), maxshape=(2, None))
        f.create_dataset("x_many_tree", data=values((100, 90), "u1"), chunks=(1, 1), maxshape=(None, None), **FILTERS[4])
        f.create_dataset("gap_many", (6000, 2), "u1", chunks=(1, 1), fillvalue=9)[:3000] = values((3000, 2), "u1")
        many = f.create_group("many", track_order=True)
        for i in range(3000):
            many[f"x{i}_" + "long" * 50] = values((2,))

if not small:
    with h5py.File(f"{folder}/refused.h5", "w") as f:
        f.create_dataset("the LZF filter", data=values((40, 2)), compression="lzf")
        f.create_dataset("the scale-offset filter", data=values((40, 2), "<i4"), scaleoffset=0)
        f.create_dataset("an external file", (40, 2), "<f4", external=[("other.bin", 0, 320)])
        f.create_dataset("never written", (10**9, 8), "<c8")
        f.create_dataset("the size is false", (10**12, 8), "<c8", chunks=(64, 8))[0] = 1
        f.create_dataset("would decompress", data=np.zeros((5 << 20, 8), "u1"), chunks=(1 << 16, 8), compression="gzip")
        layout = h5py.VirtualLayout((40, 2), "<c8")
        layout[:] = h5py.VirtualSource(f["the LZF filter"])
        f.create_virtual_dataset("a virtual dataset", layout)

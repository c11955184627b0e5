"""Writes the samples beside it with NumPy. In each, snapshot s of channel c is
10 s + c, less 20 if the type is signed, and with a Q part of s - c/4 if it is complex."""
import pathlib

import numpy as np

snapshot, channel = np.indices((5, 3))
for order, dtype, version in [
    ("C", "<c8", 1), ("F", "<c8", 2), ("C", ">c8", 3), ("F", ">c8", 1),
    ("C", "<c16", 2), ("F", "<c16", 3), ("C", ">c16", 1), ("F", ">c16", 2),
    ("C", "<f4", 3), ("F", ">f4", 1), ("F", "<f8", 1), ("C", ">f8", 2),
    ("C", "|i1", 1), ("F", ">i2", 1), ("C", "<i4", 1), ("C", ">i8", 1), ("F", "|u1", 1), ("C", "<u2", 1),
]:
    values = 10 * snapshot + channel - (0 if "u" in dtype else 20)
    if "c" in dtype:
        values = values + 1j * (snapshot - channel / 4)
    name = f"{dtype[1:]}-{'big' if dtype[0] == '>' else 'little'}-{order}-v{version}.npy"
    with open(pathlib.Path(__file__).with_name(name), "wb") as file:
        np.lib.format.write_array(file, values.astype(dtype, order=order), (version, 0))

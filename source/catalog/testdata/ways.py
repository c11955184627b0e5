"""Saves one recording in many ways into a folder, with NumPy, SciPy and h5py: ways.py FOLDER.

It prints a line of JSON for each: the files, and the settings that they need. plain.npy is the reference.
The samples are whole numbers, so that every way holds them exactly.
"""
import bz2
import gzip
import json
import lzma
import os
import sys
import tarfile
import zipfile

import h5py
import numpy as np
from scipy.io import savemat, wavfile

os.chdir(sys.argv[1])
rng = np.random.default_rng(1)
ROWS, N = 512, 4


def white(*shape):
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


x = np.round(30 * white(ROWS, N) + 300 * white(ROWS, 1) * np.exp(1j * np.pi * np.arange(N) * np.sin(0.5)))
iq = x.view(float)
tables = dict(pos=rng.random((N, 30)), steer=white(N, 181), fs=1e6)


def way(*files, **settings):
    print(json.dumps(dict(files=files, settings={key.replace("__", "."): value for key, value in settings.items()})))


def npy(name, array, **settings):
    np.save(name, array)
    way(name, **settings)


def mat(name, variables, **settings):
    for compressed in False, True:
        savemat(f"{compressed}-{name}", variables, do_compression=compressed)
        way(f"{compressed}-{name}", **settings)


def h5(name, array, **options):
    with h5py.File(name, "w") as f:
        f.create_dataset("run/samples", data=array, **options)
        f.update(tables)
    way(name)


def text(name, content, encoding="utf-8", **settings):
    with open(name, "w", encoding=encoding, newline="") as f:
        f.write(content)
    way(name, **settings)


def rows(array, between=",", form="{:g}", end="\n"):
    return "".join(between.join(form.format(v) for v in row) + end for row in array)


def packed(*files, **settings):
    for ending, module in ("gz", gzip), ("xz", lzma), ("bz2", bz2):
        for name in files:
            with open(name, "rb") as plain, module.open(f"{name}.{ending}", "wb") as f:
                f.write(plain.read())
        way(*(f"{name}.{ending}" for name in files), **settings)
    with zipfile.ZipFile(files[0] + ".zip", "w", zipfile.ZIP_DEFLATED) as f:
        f.writestr("README.txt", "words\n")
        for name in files:
            f.write(name, "run/" + name)
    way(files[0] + ".zip", **settings)


npy("plain.npy", x)
npy("ones.npy", x.reshape(1, ROWS, 1, N))
npy("ones-named.npy", x.reshape(1, ROWS, 1, N), input__axes="snapshot,channel")
npy("iq-last.npy", iq.reshape(ROWS, N, 2).astype("i2"))
npy("iq-first.npy", np.stack([x.real, x.imag]), input__axes="iq,snapshot,channel")
npy("iq-middle.npy", np.asfortranarray(np.stack([x.real, x.imag], 1)), input__axes="snapshot,iq,channel")
npy("columns.npy", iq, input__real="false")
npy("columns-axis.npy", iq, input__axes="snapshot,channel,iq")
npy("columns-datatype.npy", iq.astype("<i2"), input__datatype="ci16_le")
npy("records.npy", iq.astype("<i2").view([("i", "<i2"), ("q", "<i2")]))
npy("rows.npy", np.stack([0 * x, x, 2 + x], 1), input__axes="snapshot,row,channel", input__row="1")
npy("frames.npy", x.reshape(2, -1, N).transpose(0, 2, 1), input__axes="frame,channel,snapshot")
np.savez("stored.npz", samples=x, name="run", **tables)
way("stored.npz")
np.savez_compressed("parts.npz", I=x.real, Q=x.imag, **tables)
way("parts.npz")
np.savez("vectors.npz", **{f"rx{5 * c}": x[:, c] for c in range(N)})
way("vectors.npz")

cell = np.empty(3, object)
cell[:] = "words", x, tables["pos"]
channels = np.empty(N, object)
channels[:] = list(x.T)
mat("struct.mat", dict(rec=dict(inner=dict(data=x), name="run"), **tables))
mat("cell.mat", dict(c=cell, pos=tables["pos"]))
mat("cells.mat", dict(rx=channels))
mat("parts.mat", dict(data_re=x.real.astype("i2"), data_im=x.imag.astype("i2"), **tables))
mat("named-parts.mat", dict(a=x.real, b=x.imag), input__variable="a,b")
mat("integers.mat", dict(adc=iq.astype("i2"), **tables), input__real="false")
mat("series.mat", dict(cpi10=x[256:], cpi2=x[:256]))

h5("plain.h5", x)
h5("chunks.h5", x.astype("c8"), chunks=(100, 3), compression="gzip", shuffle=True)
h5("pairs.h5", iq.astype("<i2").view([("real", "<i2"), ("imag", "<i2")]), compression="gzip")
with h5py.File("v73.mat", "w", userblock_size=512) as f:  # as MATLAB lays out a struct that holds a cell array
    held = f.create_dataset("#refs#/a", data=x.T.copy().view([("real", "<f8"), ("imag", "<f8")]), compression="gzip")
    held.attrs["MATLAB_class"] = np.bytes_("double")
    f.create_dataset("rec/runs", data=[[held.ref]], dtype=h5py.ref_dtype).attrs["MATLAB_class"] = np.bytes_("cell")
    f["rec"].attrs["MATLAB_class"] = np.bytes_("struct")
    f.create_dataset("notes", data=np.full((90, 90), 65, "<u2")).attrs["MATLAB_class"] = np.bytes_("char")
with open("v73.mat", "r+b") as f:
    f.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
way("v73.mat", input__axes="snapshot,channel", input__variable="rec.runs{1}")
way("v73.mat")

wavfile.write("pairs.wav", 48000, iq.astype("i2"))
way("pairs.wav")
META = {"global": {"core:datatype": "cf32_le", "core:version": "1.2.5"}, "captures": [], "annotations": []}
for c in range(N):
    name, channel = f"ch{5 * c}", x[:, c].astype("c8")
    channel.tofile(name + ".cf32")
    np.save(name, channel)
    wavfile.write(name + ".wav", 48000, channel.view("f4").reshape(-1, 2))
    np.savetxt(name + ".csv", channel.view("f4").reshape(-1, 2), delimiter=",")
    channel.tofile(name + ".sigmf-data")
    with open(name + ".sigmf-meta", "w") as f:
        json.dump(META, f)
for ending in "cf32", "npy", "wav", "csv", "sigmf-meta":
    settings = dict(input__datatype="cf32_le") if ending == "cf32" else {}
    names = sorted(f"ch{5 * c}.{ending}" for c in range(N))  # as a shell gives them: ch10 before ch5
    way(*names, **settings)
    way("ch*." + ending, **settings)
    if ending != "sigmf-meta":
        packed(*names, **settings)

x.astype("c8").tofile("all.sigmf-data")
META["global"]["core:num_channels"] = N
with open("all.sigmf-meta", "w") as f:
    json.dump(META, f)
for ending in "gz", "xz":
    with tarfile.open("all.sigmf." + ending, "w:" + ending) as f:
        f.add("all.sigmf-data"), f.add("all.sigmf-meta")
    way("all.sigmf." + ending)
with zipfile.ZipFile("all.zip", "w", zipfile.ZIP_DEFLATED) as f:
    f.write("all.sigmf-data"), f.write("all.sigmf-meta")
way("all.zip")

timed = np.c_[np.arange(ROWS) / 1000, iq]
text("plain.csv", rows(iq))
text("long-rows.csv", rows(iq.T))
text("scope.csv", "Model,X1\r\nRate,1000\r\n\r\nTime (s)," + ",".join(f"CH{c}" for c in range(2 * N)) + "\r\n" + rows(timed, end="\r\n"))
text("german.csv", "Messung über 4 Kanäle\n" + rows(timed, ";", "{:.3f}").replace(".", ","), "cp1252")
text("apart.tsv", "I0\tI1\tI2\tI3\tQ0\tQ1\tQ2\tQ3\n" + rows(np.c_[x.real, x.imag], "\t"), "utf-16")
text("matlab.csv", rows(x).replace("j", "i"))
np.savetxt("numpy.txt", x, header="four channels")
way("numpy.txt")
text("one-line.json", json.dumps(dict(gain=8, name="run", data=iq.tolist())))
text("parts.json", json.dumps(dict(real=x.real.tolist(), imag=x.imag.tolist()), indent=1))
text("two.json", json.dumps(dict(a=dict(b=iq.reshape(ROWS, N, 2).tolist()), c=(2 * iq).tolist())), input__variable="a.b")
text("lines.json", "".join(json.dumps(dict(time=t, iq=row.tolist())) + "\n" for t, row in enumerate(iq)))

for name in "plain.npy", "stored.npz", "True-struct.mat", "chunks.h5", "v73.mat", "pairs.wav", "german.csv", "one-line.json":
    packed(name)

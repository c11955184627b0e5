"""band.py FOLDER COUNT: writes busy bands as an imperfect five-element circle hears them, and prints their stations as JSON.

The stream is 2.4 MHz wide at 25 MHz, so that steering differs across it. The last station shares its channel with a stronger, wider one.
"""
import json
import sys

import numpy as np

RATE, CARRIER, RADIUS, COUNT, N = 2.4e6, 25e6, 3.6, 1 << 16, 5
HERTZ = np.fft.fftfreq(COUNT, 1 / RATE)

Station = dict[str, float]


def gaussian(rng: np.random.Generator, *shape: int) -> np.ndarray:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def plan(rng: np.random.Generator) -> list[Station]:
    offsets = rng.permutation([-1000e3, -750e3, -500e3, -250e3, 250e3, 500e3, 750e3, 1000e3]) + rng.uniform(-30e3, 30e3, 8)
    stations = [{"Offset": offset, "Width": rng.choice([12e3, 25e3, 150e3]), "Azimuth": rng.uniform(-180, 180), "LevelDB": rng.uniform(12, 50)}
                for offset in offsets]
    jammer = stations[-1]
    jammer.update(Width=150e3, LevelDB=rng.uniform(30, 40))
    return stations + [{"Offset": jammer["Offset"] + rng.uniform(-50e3, 50e3), "Width": 12e3,
                        "Azimuth": jammer["Azimuth"] + rng.uniform(60, 300), "LevelDB": jammer["LevelDB"] - rng.uniform(5, 15)}]


def receive(rng: np.random.Generator, stations: list[Station]) -> np.ndarray:
    spectrum = np.zeros((COUNT, N), complex)
    for s in stations:
        inside = abs(HERTZ - s["Offset"]) < s["Width"] / 2
        metres = RADIUS * np.cos(np.radians(s["Azimuth"] - 360 * np.arange(N) / N))
        steering = np.exp(2j * np.pi * np.outer(CARRIER + HERTZ[inside], metres) / 299792458)
        spectrum[inside] += 10 ** (s["LevelDB"] / 20) * gaussian(rng, inside.sum(), 1) * steering
    gains = 10 ** (rng.normal(0, 0.5, N) / 20) * np.exp(1j * np.radians(rng.normal(0, 4, N)))
    delays = np.exp(-2j * np.pi * np.outer(HERTZ / RATE, rng.uniform(-0.02, 0.02, N)))
    noise = gaussian(rng, COUNT, N) * 10 ** (rng.uniform(-1, 1, N) / 20)
    roll_off = 1 / np.sqrt(1 + (HERTZ[:, None] / 1.15e6) ** 60)
    return np.fft.ifft((spectrum * gains * delays + noise) * roll_off, axis=0, norm="ortho") + 3 * gaussian(rng, N)


truths = []
for seed in range(int(sys.argv[2])):
    generator = np.random.default_rng(seed)
    truths.append(plan(generator))
    np.save(f"{sys.argv[1]}/{seed}.npy", receive(generator, truths[-1]).astype("c8"))
print(json.dumps(truths))

"""Generated motion, for tests of the machinery. It is no evidence of accuracy."""

import numpy as np

# The direction of gravity, the pace in Hz and the swing in m/s².
_STYLES = {
    "sitting": ((0.1, 0.3, 0.95), 0.3, 0.03),
    "walking": ((0.1, 0.95, 0.2), 1.8, 2.5),
    "running": ((0.2, 0.9, 0.3), 2.8, 8.0),
    "rowing": ((0.9, 0.1, 0.4), 0.6, 4.0),
}
COMMON = ("sitting", "walking", "running")


def motion(activity, seconds, *, seed=0, rate_hz=50):
    rng = np.random.default_rng(seed)
    down, pace_hz, swing = _STYLES[activity]
    down = down + rng.normal(0, 0.05, 3)
    turns = pace_hz * rng.uniform(0.95, 1.05) * np.arange(round(seconds * rate_hz)) / rate_hz
    waves = np.sin(2 * np.pi * turns[:, None] + np.arange(6)) * [0.4, 1, 0.5, 0.3, 0.1, 0.2]
    samples = swing * waves + rng.normal(0, 0.02 + 0.03 * swing, waves.shape)
    samples[:, :3] += 9.81 * down / np.linalg.norm(down)
    return samples


def write_recording(path, samples):
    table = np.column_stack([np.arange(len(samples)) / 50, samples])
    np.savetxt(path, table, "%.4f", delimiter=",", header="time_s,ax,ay,az,gx,gy,gz", comments="")


def write_study(folder, *, wearers=3, visits=1, seconds=20, seed=0):
    folder.mkdir(parents=True)
    labels = ["file,wearer,visit,activity"]
    for wearer, visit, index in np.ndindex(wearers, visits, len(COMMON)):
        name = f"w{wearer}-v{visit + 1}-{COMMON[index]}.csv"
        samples = motion(COMMON[index], seconds, seed=[seed, wearer, visit, index])
        write_recording(folder / name, samples)
        labels.append(f"{name},w{wearer},{visit + 1},{COMMON[index]}")
    (folder / "labels.csv").write_text("\n".join(labels) + "\n")
    return folder

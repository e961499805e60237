"""Peak memory of `fringetv demodulate` on a short and a long recording: the table of docs/files.md.

    python benchmarks/recordings.py [--size 320x240] [--frames 100 1000]

Each run is a process of its own, and its peak is the kernel's count of resident memory (Linux). The recordings and
results are written to a temporary folder, which needs about 50 bytes for each pixel of the longer one.
"""

import argparse
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import av
import h5py
import numpy as np
import tifffile
from PIL import Image
from scipy.io import savemat

# VmHWM, since the peak that getrusage reports starts from that of the parent process.
MEASURED_RUN = """
import sys
from fringetv._cli.main import main
status = main(sys.argv[1:])
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
sys.exit(status)
"""


def recording(count: int, width: int, height: int) -> np.ndarray:
    """Noisy fringes over a disc whose step swells and shrinks."""
    random = np.random.default_rng(0)
    y, x = np.indices((height, width))
    carrier, disc = 2 * np.pi * (0.11 * x + 0.03 * y), np.hypot(x - width / 2, y - height / 2) < height / 4
    frames = np.empty((count, height, width), np.uint8)
    for index in range(count):
        frames[index] = 120 + 80 * np.cos(carrier + np.sin(index / 20) * disc) + random.normal(0, 3, disc.shape)
    return frames


def save_folder(path: Path, frames: np.ndarray) -> None:
    path.mkdir()
    for index, frame in enumerate(frames):
        Image.fromarray(frame).save(path / f"{index}.png", compress_level=1)


def save_video(path: Path, frames: np.ndarray) -> None:
    with av.open(str(path), "w") as container:
        stream = container.add_stream("mpeg4", 30, options={"qmax": "2"})
        stream.height, stream.width = frames.shape[1:]
        for frame in frames:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "gray")))
        container.mux(stream.encode())


def save_hdf5(path: Path, frames: np.ndarray) -> None:
    with h5py.File(path, "w") as file:
        file["frames"] = frames


CASES: list[tuple[str, Callable[[Path, np.ndarray], object], str]] = [
    ("stack.tif", tifffile.imwrite, "out.tif"),
    ("stack.npy", np.save, "out.npz"),
    ("stack.h5", save_hdf5, "out.h5"),
    ("stack.mat", lambda path, frames: savemat(path, {"frames": frames.transpose(1, 2, 0)}), "out.h5"),
    ("video.mp4", save_video, "out.h5"),
    ("folder", save_folder, "out.npz"),
]


def peak_megabytes(name: str, save: Callable[[Path, np.ndarray], object], output: str, frames: np.ndarray) -> float:
    with tempfile.TemporaryDirectory() as folder:
        save(Path(folder, name), frames)
        command = [sys.executable, "-c", MEASURED_RUN, "demodulate", name, "-o", output]
        printed = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
    if f"{len(frames)} frames" not in printed or ", 0 bad" not in printed:
        raise SystemExit(f"not every frame of {name} was demodulated: {printed}")
    return int(printed.split()[-1]) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", default="320x240", metavar="WIDTHxHEIGHT")
    parser.add_argument("--frames", type=int, nargs="+", default=[100, 1000], metavar="N")
    arguments = parser.parse_args()
    frames = recording(max(arguments.frames), *map(int, arguments.size.split("x")))
    peak_megabytes(*CASES[0], frames[:5])  # the first run ever also compiles, which takes memory of its own
    print(f"{arguments.size}, {platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}\n")
    print("| input | output |", " | ".join(f"{count:,} frames" for count in arguments.frames), "|")
    print("|---|---|" + "--:|" * len(arguments.frames))
    for name, save, output in CASES:
        peaks = [f"{peak_megabytes(name, save, output, frames[:count]):.0f} MB" for count in arguments.frames]
        print(f"| `{name}` | `{output}` |", " | ".join(peaks), "|", flush=True)


if __name__ == "__main__":
    main()

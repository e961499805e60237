"""Feed `Demodulator` from any camera SDK: it takes a 2-D array, and the SDK may reuse the buffer afterwards."""

import numpy as np

import fringetv


def grab(number: int) -> bytes:  # stands in for your SDK's call that returns the next frame
    return np.tile(128 + 100 * np.cos(0.6 * np.arange(640) + 0.5 * number), 480).astype(np.uint8).tobytes()


with fringetv.Demodulator() as demodulator:
    for number in range(20):
        frame = np.frombuffer(grab(number), np.uint8).reshape(480, 640)
        result = demodulator.process(frame)
        print(f"frame {number}: {result.phase[240, 320]:+.2f} rad at the centre")

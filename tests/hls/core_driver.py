"""Drives fringetv_core through its ports, as a host does."""

import logging

import numpy as np
from beats import Signal, assert_same, to_beats
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiStreamSink, AxiStreamSource
from streams import power_up, reset, stream_end

from fringetv_reference.fixed import word
from fringetv_reference.registers import Control, Pixels, Register, Status, register_value, register_writes

WORD_BYTES = word.WORD_BITS // 8


def signals(scene):
    packed = word.pack(scene.pixels, scene.carrier, scene.trust, scene.state)
    return [Signal(slot.name, slot.format, word.extract(packed, slot)) for slot in word.layout()]


class Core:
    @classmethod
    async def powered_up(cls, dut):
        await power_up(dut)
        core = cls(dut)
        await reset(dut)
        core.cascade, core.max_columns = await core.read(Register.CASCADE), await core.read(Register.MAX_COLUMNS)
        return core

    def __init__(self, dut):
        self.dut = dut
        logging.getLogger(f"cocotb.{dut._name}.s_axi").setLevel(logging.ERROR)
        self.lite = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.aclk, dut.aresetn, reset_active_level=False)
        self.state = stream_end(AxiStreamSource, dut, "s_axis_state", byte_lanes=1)
        self.pixels = stream_end(AxiStreamSource, dut, "s_axis_pixels")
        self.out = stream_end(AxiStreamSink, dut, "m_axis_state")
        self.written = {}

    async def read(self, register):
        return await self.lite.read_dword(register)

    async def write(self, register, value):
        await self.lite.write_dword(register, int(value))

    async def status(self):
        return Status(await self.read(Register.STATUS))

    async def set_up(self, scene, iterations, pixels=None):
        """Write the settings that differ from the last pass's, which also shows that the others keep their value."""
        rows, columns = scene.pixels.shape
        settings = register_writes(scene.registers) | {
            Register.COLUMNS: columns,
            Register.ROWS: rows,
            Register.ITERATIONS: iterations,
            Register.SOFT: scene.soft,
            Register.PIXELS: Pixels.NONE if pixels is None else Pixels(pixels.itemsize),
            Register.PISTON: register_value(scene.piston),
        }
        for register, value in settings.items():
            if self.written.get(register) != value:
                await self.write(register, value)
        self.written = settings

    async def start(self, scene, iterations, pixels=None):
        await self.set_up(scene, iterations, pixels)
        self.state.send_nowait(to_beats(signals(scene)))
        if pixels is not None:
            self.pixels.send_nowait(pixels.tobytes())
        await self.write(Register.CONTROL, Control.START)

    async def expect(self, scene, case, status=Status.DONE):
        data = bytes((await self.out.recv()).tdata)
        beats = [int.from_bytes(data[at : at + WORD_BYTES], "little") for at in range(0, len(data), WORD_BYTES)]
        assert_same(beats, signals(scene), case)
        while (found := await self.status()) & Status.BUSY:
            pass
        assert found == status, f"{case}: the status is {found!r}"
        assert self.out.empty() and self.out.idle(), f"{case}: more words followed the frame"
        assert self.state.idle() and self.pixels.idle(), f"{case}: input was left over"

    async def check(self, scene, iterations, case, pixels=None, status=Status.DONE):
        """Run one pass, compare it with the model, and give the state after it."""
        await self.start(scene, iterations, pixels)
        after = scene.after(iterations, pixels)
        await self.expect(after, f"{case}, {iterations} iterations", status)
        return after


def camera_frame(rng, scene, dtype):
    """Other pixels than the scene's words hold, of much the same range."""
    return rng.permutation(scene.pixels.ravel()).reshape(scene.pixels.shape).astype(np.dtype(dtype).newbyteorder("<"))

"""The core's registers, and what it does with packets and commands that are wrong."""

from dataclasses import replace

import cocotb
import numpy as np
from beats import to_beats
from cocotb.triggers import ClockCycles, gather
from core_driver import Core, camera_frame, signals
from stimulus import scene
from streams import pause, timeout

from fringetv_reference.fixed import word
from fringetv_reference.fixed.formats import CODE, FORMATS
from fringetv_reference.problem import Response
from fringetv_reference.registers import (
    CORE_ID,
    ERRORS,
    REGISTER_BITS,
    SIZE_BITS,
    STIFFNESSES,
    THRESHOLDS,
    Control,
    Pixels,
    Register,
    Status,
)

SHAPE = (5, 7)
COUNT = SHAPE[0] * SHAPE[1]
LENGTHS = (1, COUNT - 1, COUNT + 1, 3 * COUNT)
LARGEST_SHIFT = Response.shift_for(CODE.lowest, CODE.highest)


def _zeroed_from(length, words):
    kept = words.reshape(COUNT, -1).copy()
    kept[length:] = 0
    return kept.reshape(words.shape)


async def _recovers(core, rng, error):
    """The next frame is right, and the error stays until it is cleared."""
    now = scene("fringes", rng, (4, 6))
    await core.check(now, core.cascade, "the next frame", camera_frame(rng, now, np.uint8), Status.DONE | error)
    await core.write(Register.STATUS, ERRORS & ~error)
    assert await core.status() == Status.DONE | error
    await core.write(Register.STATUS, error)
    assert await core.status() == Status.DONE


@cocotb.test(**timeout(30_000))
async def reports_a_misplaced_state_tlast(dut):
    core, rng = await Core.powered_up(dut), np.random.default_rng(1)
    pause(core.state, "random")
    for length in LENGTHS:
        now = scene("fringes", rng, SHAPE)
        pixels = camera_frame(rng, now, np.uint8)
        await core.set_up(now, core.cascade, pixels)
        core.state.send_nowait((to_beats(signals(now)) * 3)[:length])
        core.pixels.send_nowait(pixels.tobytes())
        await core.write(Register.CONTROL, Control.START)
        seen = word.unpack(_zeroed_from(length, word.pack(now.pixels, now.carrier, now.trust, now.state)))
        error = Status.STATE_EARLY_LAST if length < COUNT else Status.STATE_LATE_LAST
        after = replace(now, **seen._asdict()).after(core.cascade, pixels)
        await core.expect(after, f"{length} words", Status.DONE | error)
        await _recovers(core, rng, error)


@cocotb.test(**timeout(30_000))
@cocotb.parametrize(dtype=["uint8", "uint16"])
async def reports_a_misplaced_pixel_tlast(dut, dtype):
    core, rng = await Core.powered_up(dut), np.random.default_rng(2)
    pause(core.pixels, "random")
    for length in LENGTHS:
        now = scene("fringes", rng, SHAPE)
        pixels = camera_frame(rng, now, dtype)
        await core.set_up(now, core.cascade, pixels)
        core.state.send_nowait(to_beats(signals(now)))
        core.pixels.send_nowait(np.resize(pixels, length).tobytes())
        await core.write(Register.CONTROL, Control.START)
        error = Status.PIXELS_EARLY_LAST if length < COUNT else Status.PIXELS_LATE_LAST
        await core.expect(
            now.after(core.cascade, _zeroed_from(length, pixels)), f"{length} pixels", Status.DONE | error
        )
        await _recovers(core, rng, error)


@cocotb.test(**timeout(10_000))
async def stays_busy_until_a_long_packet_has_drained(dut):
    core, now = await Core.powered_up(dut), scene("fringes", np.random.default_rng(3), SHAPE)
    await core.set_up(now, 0)
    core.state.send_nowait(to_beats(signals(now)) * 20)
    await core.write(Register.CONTROL, Control.START)
    await core.out.recv()
    await ClockCycles(dut.aclk, 10)
    assert await core.status() == Status.BUSY | Status.STATE_LATE_LAST
    await core.state.wait()
    assert await core.status() == Status.DONE | Status.STATE_LATE_LAST


@cocotb.test(**timeout(10_000))
async def leaves_the_next_frame_waiting(dut):
    core, rng = await Core.powered_up(dut), np.random.default_rng(4)
    now = scene("fringes", rng, SHAPE)
    pixels = camera_frame(rng, now, np.uint8)
    await core.set_up(now, 1)
    core.pixels.send_nowait(pixels.tobytes())
    for _ in range(2):
        core.state.send_nowait(to_beats(signals(now)))
    await core.write(Register.CONTROL, Control.START)
    await core.out.recv()
    await core.set_up(now, 1, pixels)
    await core.write(Register.CONTROL, Control.START)
    await core.expect(now.after(1, pixels), "queued early")


@cocotb.test(**timeout(10_000))
async def registers_read_back(dut):
    core, rng = await Core.powered_up(dut), np.random.default_rng(5)
    writing, reading = core.lite.write_if, core.lite.read_if
    for channel in (writing.aw_channel, writing.w_channel, writing.b_channel, reading.ar_channel, reading.r_channel):
        pause(channel, "random")
    assert await core.read(Register.ID) == CORE_ID
    assert (core.cascade, core.max_columns) == (int(dut.CASCADE.value), int(dut.MAX_COLUMNS.value))
    widths = {
        **dict.fromkeys((Register.COLUMNS, Register.ROWS, Register.ITERATIONS, Register.SOFT), SIZE_BITS),
        **dict.fromkeys((Register.LOW, Register.HIGH), CODE.bits),
        **dict.fromkeys(THRESHOLDS, FORMATS.threshold.bits),
        **dict.fromkeys(STIFFNESSES, FORMATS.stiffness.bits),
        Register.PIXELS: max(Pixels).bit_length(),
        Register.PISTON: FORMATS.phase.bits,
        Register.SHIFT: LARGEST_SHIFT.bit_length(),
    }
    assert set(widths) == {register for register in Register if Register.COLUMNS <= register < Register.CURVE}
    assert set(await gather(*(core.read(register) for register in widths))) == {0}
    values = {register: int(rng.integers(1 << REGISTER_BITS)) for register in widths}
    for flip in (0, (1 << REGISTER_BITS) - 1):
        await gather(*(core.write(register, value ^ flip) for register, value in values.items()))
        found = await gather(*(core.read(register) for register in widths))
        assert list(found) == [(values[register] ^ flip) % (1 << bits) for register, bits in widths.items()]
    await core.write(Register.ID, 0)
    assert await core.read(Register.ID) == CORE_ID
    assert await core.read(Register.CURVE) == 0


@cocotb.test(**timeout(20_000))
async def refuses_to_start_out_of_range(dut):
    core, now = await Core.powered_up(dut), scene("fringes", np.random.default_rng(6), SHAPE)
    for register, value in [
        (Register.COLUMNS, 0),
        (Register.COLUMNS, core.max_columns + 1),
        (Register.ROWS, 0),
        (Register.ITERATIONS, core.cascade + 1),
        (Register.PIXELS, max(Pixels) + 1),
        (Register.SHIFT, LARGEST_SHIFT + 1),
    ]:
        await core.check(now, 1, "in range")
        await core.write(register, value)
        core.written[register] = value
        await core.write(Register.CONTROL, Control.START)
        assert await core.status() == Status.REFUSED, f"{register.name} = {value}"
        await core.write(Register.STATUS, ERRORS)


@cocotb.test(**timeout(10_000))
async def refuses_writes_while_busy(dut):
    core, now = await Core.powered_up(dut), scene("fringes", np.random.default_rng(7), SHAPE)
    used_knot = Register.CURVE + REGISTER_BITS // 8 * int(np.median(now.pixels) - now.registers.low)
    for register, value in [(Register.COLUMNS, 3), (used_knot, 0), (Register.CONTROL, Control.START)]:
        core.state.pause = True
        await core.start(now, 1)
        await core.write(register, value)
        core.state.pause = False
        await core.expect(now.after(1), f"{register:#x} written", Status.DONE | Status.REFUSED)
        await core.write(Register.STATUS, ERRORS)

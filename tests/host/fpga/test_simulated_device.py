"""The device punishes a careless driver as a board would. Otherwise the driver's tests would prove little."""

import numpy as np
import pynq
import pytest

from fringetv._backends.fpga.dma_registers import Channel, DmaControl, DmaRegister, DmaStatus
from fringetv._backends.sim import memory
from fringetv._backends.sim.device import DESCRIPTION
from fringetv_reference.registers import Control, Register

pytestmark = pytest.mark.xdist_group("sim")

WORDS = 6
RECEIVE_STATUS = Channel.RECEIVE + DmaRegister.STATUS


@pytest.fixture
def overlay(device):
    """pynq's own overlay, with the core started on a pass that only copies one row."""
    overlay = pynq.Overlay(str(DESCRIPTION), device=device)
    for register, value in {
        "COLUMNS": WORDS,
        "ROWS": 1,
        "ITERATIONS": 0,
        "PIXELS": 0,
        "CONTROL": Control.START,
    }.items():
        overlay.core.write(Register[register], int(value))
    yield overlay
    overlay.state_dma.write(DmaRegister.CONTROL, int(DmaControl.RESET))


@pytest.fixture
def pair(device):
    with pynq.allocate((WORDS, 4), target=device) as source, pynq.allocate((WORDS, 4), target=device) as target:
        np.asarray(source)[...] = np.arange(WORDS * 4).reshape(WORDS, 4)
        yield source, target


def copy(overlay, source, target, room=0):
    overlay.state_dma.recvchannel.transfer(target, nbytes=room)
    overlay.state_dma.sendchannel.transfer(source)
    overlay.device.sleep(1e-4)


def test_what_came_is_seen_only_after_an_invalidate(overlay, pair):
    source, target = pair
    assert not overlay.state_dma.recvchannel.idle
    copy(overlay, source, target)
    assert (np.asarray(target).view(np.uint8) == memory.FRESH).all()
    overlay.state_dma.recvchannel.wait()
    assert overlay.state_dma.recvchannel.transferred == source.nbytes
    np.testing.assert_array_equal(np.asarray(target), np.asarray(source))


def test_what_was_not_flushed_is_not_sent(overlay, pair):
    source, target = pair
    source.coherent = True  # so that pynq skips its flush
    copy(overlay, source, target)
    overlay.state_dma.recvchannel.wait()
    assert (np.asarray(target)[:, :3] == memory.FRESH * 0x01010101).all()


def test_a_packet_too_long_halts_the_channel_until_a_reset(overlay, pair):
    dma = overlay.state_dma
    copy(overlay, *pair, room=32)
    dma.write(Channel.RECEIVE + DmaRegister.CONTROL, int(DmaControl.RUN))
    assert {dma.read(RECEIVE_STATUS) for _ in range(5)} == {DmaStatus.HALTED | DmaStatus.INTERNAL_ERROR}
    dma.write(DmaRegister.CONTROL, int(DmaControl.RESET))  # on the other channel
    assert [dma.read(DmaRegister.CONTROL) for _ in range(3)] == [DmaControl.RESET, DmaControl.RESET, 0]
    assert dma.read(RECEIVE_STATUS) == DmaStatus.HALTED


def test_freed_memory_is_poisoned_and_out_of_the_dmas_reach(overlay, pair):
    source, target = pair
    target.freebuffer()
    assert (np.asarray(target).view(np.uint8) == memory.FREED).all()
    copy(overlay, source, target)
    assert overlay.state_dma.read(RECEIVE_STATUS) == DmaStatus.HALTED | DmaStatus.DECODE_ERROR


def test_the_length_has_26_bits_and_a_halted_channel_ignores_it(overlay, pair):
    dma = overlay.state_dma
    dma.sendchannel.stop()
    dma.write(DmaRegister.ADDRESS, pair[0].physical_address)
    dma.write(DmaRegister.LENGTH, (1 << 26) + 16)
    overlay.device.sleep(1e-4)
    assert (dma.read(DmaRegister.LENGTH), dma.read(DmaRegister.STATUS)) == (16, DmaStatus.HALTED)


def test_an_address_outside_the_design_is_a_bus_error(overlay, device):
    with pytest.raises(RuntimeError, match="bus error"):
        pynq.MMIO(0x4000_1000, device=device).read(0)


def test_contiguous_memory_runs_out_and_is_reused(device, monkeypatch):
    monkeypatch.setattr(memory, "SIZE", 3 * memory.PAGE)
    buffers = [pynq.allocate((10,), target=device) for _ in range(3)]
    with pytest.raises(RuntimeError, match="allocation failed"):
        pynq.allocate((10,), target=device)
    address = buffers.pop(1).physical_address
    with pytest.raises(RuntimeError, match="allocation failed"):
        pynq.allocate((memory.PAGE + 1,), np.uint8, target=device)
    assert pynq.allocate((10,), target=device).physical_address == address

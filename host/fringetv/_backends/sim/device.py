"""The simulated board, as pynq sees any other."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pynq
from pynq.metadata.runtime_metadata_parser import RuntimeMetadataParser
from pynqmetadata.frontends import Metadata

from fringetv._backends.fpga.accelerator import CORE, PIXEL_DMA, STATE_DMA
from fringetv._backends.fpga.dma_registers import Channel
from fringetv._backends.sim import build
from fringetv._backends.sim.dma import SimulatedChannel, SimulatedDma
from fringetv._backends.sim.faults import Fault, Faults
from fringetv._backends.sim.memory import Block, Memory
from fringetv._backends.sim.verilated import Stream, VerilatedCore
from fringetv_reference.registers import REGISTER_BYTES, Register

DESCRIPTION = Path(__file__).with_name("overlay.hwh")
WIRING = {
    STATE_DMA: {Channel.SEND: Stream.STATE_IN, Channel.RECEIVE: Stream.STATE_OUT},
    PIXEL_DMA: {Channel.SEND: Stream.PIXELS_IN},
}
PIPELINE_CLOCKS = 1000  # far more than an iteration's stages, beside its two rows
_WIDTH_PARAMETERS = {Channel.SEND: "c_m_axi_mm2s_data_width", Channel.RECEIVE: "c_m_axi_s2mm_data_width"}


class SimulatedDevice(pynq.Device):
    """It is also the driver's clock: simulated time passes, and the RTL runs, while the driver sleeps.

    `parameters` override the description's Verilog parameters. `paces` are the beats in a clock that the memory can
    serve on each stream, and are 1 unless given.
    """

    def __init__(
        self, parameters: Mapping[str, int] = {}, paces: Mapping[Stream, float] = {}, hertz: float = 100e6
    ) -> None:
        super().__init__("fringetv-sim")
        self.capabilities = {"REGISTER_RW": True}
        self.clock = self
        self.memory, self.faults = Memory(), Faults()
        self.dmas: dict[str, SimulatedDma] = {}
        self._parameters, self._paces, self._hertz = parameters, paces, hertz
        self._seconds = 0.0
        self._windows: list[tuple[range, VerilatedCore | SimulatedDma]] = []

    def monotonic(self) -> float:
        return self._seconds

    def sleep(self, seconds: float) -> None:
        self._core.run(round(seconds * self._hertz))
        self._seconds += seconds

    def get_bitfile_metadata(self, bitfile_name: str, partial: bool = False) -> RuntimeMetadataParser:
        parser = RuntimeMetadataParser(Metadata(input=str(Path(bitfile_name).with_suffix(".hwh"))))
        parser.clock_dict = {}  # or pynq would program the clocks of this machine
        return parser

    def download(self, bitstream: pynq.Bitstream, parser: RuntimeMetadataParser) -> None:
        blocks = parser.ip_dict
        parameters = {**{name: int(value) for name, value in blocks[CORE]["parameters"].items()}, **self._parameters}
        latency = parameters["CASCADE"] * (2 * parameters["MAX_COLUMNS"] + PIPELINE_CLOCKS)
        self._core = VerilatedCore(build.library(parameters), latency)
        for stream in Stream:
            self._core.port(stream).pace = self._paces.get(stream, 1.0)
        self._id_error = int(self.faults.strikes(Fault.WRONG_ID))
        self.dmas = {name: self._dma(streams, blocks[name]["parameters"]) for name, streams in WIRING.items()}
        models: dict[str, VerilatedCore | SimulatedDma] = {CORE: self._core, **self.dmas}
        self._windows = [
            (range(blocks[name]["phys_addr"], blocks[name]["phys_addr"] + blocks[name]["addr_range"]), model)
            for name, model in models.items()
        ]
        self.post_download(bitstream, parser)

    def _dma(self, streams: Mapping[Channel, Stream], parameters: Mapping[str, str]) -> SimulatedDma:
        length_bits = int(parameters["c_sg_length_width"])
        channels: dict[int, SimulatedChannel] = {}
        for channel, stream in streams.items():
            beat_bytes = int(parameters[_WIDTH_PARAMETERS[channel]]) // 8
            channels[channel] = SimulatedChannel(self._core, stream, self.memory, self.faults, beat_bytes, length_bits)
        return SimulatedDma(channels, self.faults)

    def read_registers(self, address: int, length: int) -> bytes:
        model, offset = self._decode(address, length)
        value = model.read(offset)
        if model is self._core and offset == Register.ID:
            value ^= self._id_error
        return value.to_bytes(length, "little")

    def write_registers(self, address: int, data: bytes) -> None:
        model, offset = self._decode(address, len(data))
        model.write(offset, int.from_bytes(data, "little"))

    def _decode(self, address: int, length: int) -> tuple[VerilatedCore | SimulatedDma, int]:
        for window, model in self._windows:
            if int(address) in window and length == REGISTER_BYTES:
                return model, address - window.start
        raise RuntimeError(f"bus error: nothing answers to {length} bytes at {address:#x}")

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> pynq.buffer.PynqBuffer:
        if self.faults.strikes(Fault.NO_MEMORY):
            raise RuntimeError("BO allocation failed: an injected fault")
        return self.memory.allocate(shape, dtype, self)

    # Like pynq's own device, these two act on the whole buffer, whatever part is named.

    def flush(self, block: Block, offset: int, pointer: int, size: int) -> None:
        block.stored[...] = block.cached

    def invalidate(self, block: Block, offset: int, pointer: int, size: int) -> None:
        block.cached[...] = block.stored

"""Frames from a GigE Vision or USB3 Vision camera, through Aravis."""

import ctypes
import os
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np

from fringetv._errors import FileError, SettingsError
from fringetv._files.colour import ChannelPicker
from fringetv._files.faults import printable
from fringetv._files.packing import packing
from fringetv._files.read import Frame
from fringetv._live import aravis
from fringetv._live.aravis import call, pair
from fringetv._live.mode import Mode

SIMULATED = "Fake_1"  # Aravis's own camera, which runs inside the process
_BUFFER_BYTES, _FEWEST_BUFFERS, _MOST_BUFFERS = 2**26, 4, 256  # they bridge a stall of the capture thread
_PATIENCE = 250_000  # microseconds without a frame, after which the camera is asked whether it is still there
_OFF = _CONTINUOUS = _SUCCESS = 0  # of ArvAuto, ArvAcquisitionMode and ArvBufferStatus
_SHORT_IDS = 2**16 - 1  # GigE Vision 1 counts frames from 1 to this, and begins again
_COLOURS = {"RGB8": 1, "RGB8Packed": 1, "BGR8": -1, "BGR8Packed": -1}  # the step that puts red first


def frames(source: str, mode: Mode, picker: ChannelPicker) -> Generator[Frame, None, None]:
    """`source` is genicam or genicam:ID. Runs until the camera goes away, and then raises FileError."""
    name, lost = printable(source), threading.Event()
    on_loss = aravis.Callback(lambda *_: lost.set())  # it must outlive the camera
    try:
        with ExitStack() as opened:
            camera = _open(source.partition(":")[2])
            opened.callback(call, "g_object_unref", camera)
            device = call("arv_camera_get_device", camera)
            call("g_signal_connect_data", device, b"control-lost", on_loss, None, None, 0)
            _configure(camera, mode)
            stream = _Stream(camera, opened)
            number = -1
            for stored, time, missed in stream.frames(lost):
                number += 1 + missed
                yield Frame(f"{name}, frame {number}", stored, picker, time, missed)
    except (FileError, SettingsError) as error:
        raise type(error)(f"{name}: {error}") from error


def _open(given: str) -> int:
    if given == SIMULATED:
        call("arv_enable_interface", b"Fake")  # which is asked first, so that nothing is sent to the network
    identity = os.fsencode(given)
    if not given:
        if len(found := _present()) != 1:
            raise FileError(f"{_listed(found)}; choose one with genicam:ID" if found else _listed(found))
        identity = found[0]
    try:
        return call("arv_camera_new", identity)
    except FileError as error:
        raise FileError(f"the camera cannot be opened ({error}); {_listed(_present())}") from error


def _present() -> list[bytes]:
    call("arv_update_device_list")
    return [call("arv_get_device_id", index) for index in range(call("arv_get_n_devices"))]


def _listed(identities: list[bytes]) -> str:
    if not identities:
        return "no camera was found; check its cable and its subnet, or on USB the permission to use it"
    return f"Aravis finds {', '.join(printable(os.fsdecode(each)) for each in identities)}"


def _configure(camera: int, mode: Mode) -> None:
    """In this order, since each setting limits the next."""
    _set_pixel_format(camera, mode.pixel_format)
    if mode.size:
        _set_size(camera, mode.size)
    for feature, setter, value in (("exposure", "exposure_time", mode.exposure), ("gain", "gain", mode.gain)):
        if value is not None and call(f"arv_camera_is_{feature}_auto_available", camera):
            call(f"arv_camera_set_{setter}_auto", camera, _OFF)
    _set(camera, "exposure_time", mode.exposure, "--exposure", "us")
    _set(camera, "gain", mode.gain, "--gain")
    _set(camera, "frame_rate", mode.rate, "--fps")
    call("arv_camera_set_acquisition_mode", camera, _CONTINUOUS)


def _set(camera: int, feature: str, value: float | None, flag: str, unit: str = "") -> None:
    if value is None:
        return
    if not call(f"arv_camera_is_{feature}_available", camera):
        raise SettingsError(f"this camera has no setting for {flag}")
    low, high = pair(f"arv_camera_get_{feature}_bounds", camera)
    if not low <= value <= high:
        raise SettingsError(f"{flag} must be from {low:.10g}{unit} to {high:.10g}{unit}, not {value:.10g}{unit}")
    call(f"arv_camera_set_{feature}", camera, value)


def _set_size(camera: int, size: tuple[int, int]) -> None:
    """From the sensor's top left corner."""
    call("arv_camera_set_region", camera, 0, 0, -1, -1)  # an offset would lower the bounds
    for side, length in zip(("width", "height"), size, strict=True):
        low, high = pair(f"arv_camera_get_{side}_bounds", camera)
        step = call(f"arv_camera_get_{side}_increment", camera) or 1
        if length not in range(low, high + 1, step):
            raise SettingsError(f"the {side} must be from {low} to {high} in steps of {step}, not {length}")
    call("arv_camera_set_region", camera, 0, 0, *size)


def _pixel_format(camera: int) -> str:
    return (call("arv_camera_get_pixel_format_as_string", camera) or b"").decode(errors="replace")


def _set_pixel_format(camera: int, asked: str | None) -> None:
    """Unless one is asked for, the camera keeps a format that has the sensor's own values, or else gets one."""
    count = ctypes.c_uint()
    names = call("arv_camera_dup_available_pixel_formats_as_strings", camera, ctypes.byref(count))
    offered = [each.decode(errors="replace") for each in names[: count.value]]
    call("g_free", names)
    own = sorted((each for each in offered if packing(each)), key=lambda each: not each.startswith("Mono"))
    readable, present = own + [each for each in offered if each in _COLOURS], _pixel_format(camera)
    if asked is None:
        choices = [present] if present in own else readable
    else:
        choices = [each for each in readable if each.lower() == asked.lower()]
    if not choices:
        lacking = "no format that fringetv reads" if asked is None else f"no readable format {printable(asked)}"
        raise SettingsError(f"it has {lacking}; it offers {printable(', '.join(readable or offered))}")
    if choices[0] != present:
        call("arv_camera_set_pixel_format_from_string", camera, choices[0].encode())
    if (agreed := _pixel_format(camera)) != choices[0]:
        raise SettingsError(f"it does not give {choices[0]}, and would send {printable(agreed)}")


class _Stream:
    """Acquisition, from now until `opened` is closed."""

    def __init__(self, camera: int, opened: ExitStack) -> None:
        self._camera, self._format = camera, _pixel_format(camera)
        self._packing: Any = packing("uint8" if self._format in _COLOURS else self._format)
        self._payload = call("arv_camera_get_payload", camera)
        self._stream = call("arv_camera_create_stream", camera, None, None)
        if not self._stream:
            raise FileError("the camera gives no stream; another program may hold it")
        opened.callback(call, "g_object_unref", self._stream)  # with its buffers
        for _ in range(min(max(_BUFFER_BYTES // max(self._payload, 1), _FEWEST_BUFFERS), _MOST_BUFFERS)):
            call("arv_stream_push_buffer", self._stream, call("arv_buffer_new", self._payload, None))
        call("arv_camera_start_acquisition", camera)
        opened.callback(self._stop)

    def _stop(self) -> None:
        with suppress(FileError):  # the camera has gone
            call("arv_camera_stop_acquisition", self._camera)

    def frames(self, lost: threading.Event) -> Iterator[tuple[np.ndarray | FileError, float | None, int]]:
        """Each with its time on the camera's clock, and the number of frames that never came before it."""
        origin, last_id, damaged = None, None, 0
        while True:
            taken = self._take(lost)
            if taken is None or isinstance(taken, FileError):
                self._check_presence(lost)
            if isinstance(taken, FileError):
                damaged += 1
                yield taken, None, 0
            elif taken is not None:
                pixels, identity, stamp = taken
                origin = stamp if origin is None else origin
                step = 1 if last_id is None else identity - last_id
                missed = max((step if step >= 0 else step % _SHORT_IDS) - 1 - damaged, 0)
                last_id, damaged = identity, 0
                yield pixels, (stamp - origin) / 1e9, missed

    def _take(self, lost: threading.Event) -> tuple[np.ndarray, int, int] | FileError | None:
        """Pixels, the camera's count and its nanoseconds; the two numbers of a damaged frame cannot be trusted."""
        if not (buffer := call("arv_stream_timeout_pop_buffer", self._stream, 0 if lost.is_set() else _PATIENCE)):
            return None
        try:
            if call("arv_buffer_get_status", buffer) != _SUCCESS:
                return FileError("the frame is damaged: part of it was lost on the way from the camera")
            stamp = call("arv_buffer_get_timestamp", buffer) or call("arv_buffer_get_system_timestamp", buffer)
            return self._pixels(buffer), call("arv_buffer_get_frame_id", buffer), stamp
        except FileError as error:
            return error
        finally:
            if lost.is_set():  # the frames that have come are still taken, and no new ones
                call("g_object_unref", buffer)
            else:
                call("arv_stream_push_buffer", self._stream, buffer)

    def _check_presence(self, lost: threading.Event) -> None:
        """A camera that waits for its trigger still answers. Aravis notices a lost USB one only when it is asked."""
        if lost.is_set():
            raise FileError("the camera went away")
        try:
            answer = _pixel_format(self._camera)
        except FileError as error:
            raise FileError(f"the camera went away ({error})") from error
        if answer != self._format:
            raise FileError("the camera went away (it has lost its settings)")

    def _pixels(self, buffer: int) -> np.ndarray:
        width, height = (call(f"arv_buffer_get_image_{side}", buffer) for side in ("width", "height"))
        count = width * (3 if self._format in _COLOURS else 1)
        # Aravis tells the padding from version 0.8.23 on.
        padding = pair("arv_buffer_get_image_padding", buffer)[0] if aravis.has("arv_buffer_get_image_padding") else 0
        row = self._packing.bytes_for(count)
        length = (row + padding) * height if padding else self._packing.bytes_for(count * height)
        if not 0 < length <= self._payload:
            raise FileError(f"the frame is not the picture of {width} × {height} pixels that it claims to be")
        data = np.empty(length, np.uint8)
        ctypes.memmove(data.ctypes.data, call("arv_buffer_get_data", buffer, None), length)
        if padding:
            values = np.stack([self._packing.pixels(each[:row], count) for each in data.reshape(height, -1)])
        else:
            values = self._packing.pixels(data, count * height)
        if self._format in _COLOURS:
            return values.reshape(height, width, 3)[..., :: _COLOURS[self._format]]
        return values.reshape(height, width)

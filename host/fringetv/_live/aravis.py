"""The Aravis library, through ctypes: its Python binding needs a compiler, or the system's own Python."""

import ctypes
import ctypes.util
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_uint, c_uint32, c_uint64, c_ulong, c_void_p
from functools import cache
from typing import Any

from fringetv._errors import FileError
from fringetv._files.faults import printable

LIBRARY, _GOBJECT = "aravis-0.8", "gobject-2.0"
Callback = ctypes.CFUNCTYPE(None, c_void_p, c_void_p)


class _GError(ctypes.Structure):
    _fields_ = (("domain", c_uint32), ("code", c_int), ("message", c_char_p))


_ERROR = POINTER(POINTER(_GError))
_OBJECT, _INT_OUT, _DOUBLE_OUT = c_void_p, POINTER(c_int), POINTER(c_double)
# What each function returns, and then what it takes.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "g_error_free": (None, POINTER(_GError)),
    "g_free": (None, c_void_p),
    "g_object_unref": (None, _OBJECT),
    "g_signal_connect_data": (c_ulong, _OBJECT, c_char_p, Callback, c_void_p, c_void_p, c_int),
    "arv_enable_interface": (None, c_char_p),
    "arv_update_device_list": (None,),
    "arv_get_n_devices": (c_uint,),
    "arv_get_device_id": (c_char_p, c_uint),
    "arv_camera_new": (_OBJECT, c_char_p, _ERROR),
    "arv_camera_get_device": (_OBJECT, _OBJECT),
    "arv_camera_set_region": (None, _OBJECT, c_int, c_int, c_int, c_int, _ERROR),
    "arv_camera_get_pixel_format_as_string": (c_char_p, _OBJECT, _ERROR),
    "arv_camera_set_pixel_format_from_string": (None, _OBJECT, c_char_p, _ERROR),
    "arv_camera_dup_available_pixel_formats_as_strings": (POINTER(c_char_p), _OBJECT, POINTER(c_uint), _ERROR),
    "arv_camera_set_acquisition_mode": (None, _OBJECT, c_int, _ERROR),
    "arv_camera_get_payload": (c_uint, _OBJECT, _ERROR),
    "arv_camera_create_stream": (_OBJECT, _OBJECT, c_void_p, c_void_p, _ERROR),
    "arv_camera_start_acquisition": (None, _OBJECT, _ERROR),
    "arv_camera_stop_acquisition": (None, _OBJECT, _ERROR),
    "arv_stream_push_buffer": (None, _OBJECT, _OBJECT),
    "arv_stream_timeout_pop_buffer": (_OBJECT, _OBJECT, c_uint64),
    "arv_buffer_new": (_OBJECT, c_size_t, c_void_p),
    "arv_buffer_get_status": (c_int, _OBJECT),
    "arv_buffer_get_frame_id": (c_uint64, _OBJECT),
    "arv_buffer_get_timestamp": (c_uint64, _OBJECT),
    "arv_buffer_get_system_timestamp": (c_uint64, _OBJECT),
    "arv_buffer_get_data": (c_void_p, _OBJECT, POINTER(c_size_t)),
    "arv_buffer_get_image_width": (c_int, _OBJECT),
    "arv_buffer_get_image_height": (c_int, _OBJECT),
    "arv_buffer_get_image_padding": (None, _OBJECT, _INT_OUT, _INT_OUT),
}
for _name in ("width", "height"):
    _SIGNATURES[f"arv_camera_get_{_name}_bounds"] = (None, _OBJECT, _INT_OUT, _INT_OUT, _ERROR)
    _SIGNATURES[f"arv_camera_get_{_name}_increment"] = (c_int, _OBJECT, _ERROR)
for _name in ("exposure_time", "gain", "frame_rate"):
    _SIGNATURES[f"arv_camera_is_{_name}_available"] = (c_int, _OBJECT, _ERROR)
    _SIGNATURES[f"arv_camera_get_{_name}_bounds"] = (None, _OBJECT, _DOUBLE_OUT, _DOUBLE_OUT, _ERROR)
    _SIGNATURES[f"arv_camera_set_{_name}"] = (None, _OBJECT, c_double, _ERROR)
for _name, _setter in (("exposure", "exposure_time"), ("gain", "gain")):
    _SIGNATURES[f"arv_camera_is_{_name}_auto_available"] = (c_int, _OBJECT, _ERROR)
    _SIGNATURES[f"arv_camera_set_{_setter}_auto"] = (None, _OBJECT, c_int, _ERROR)


@cache
def library(name: str) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(ctypes.util.find_library(name) or f"lib{name}.so.0")
    except OSError as error:
        raise FileError(
            "a GigE Vision or USB3 Vision camera needs the Aravis library, version 0.8: "
            "`sudo apt install libaravis-0.8-0` on Debian and Ubuntu, or `brew install aravis` on macOS"
        ) from error


def has(name: str) -> bool:
    return hasattr(library(LIBRARY), name)


@cache
def _function(name: str) -> Any:
    return ctypes.CFUNCTYPE(*_SIGNATURES[name])((name, library(LIBRARY if name.startswith("arv_") else _GOBJECT)))


def call(name: str, *arguments: Any) -> Any:
    """A last argument for an error is added here, and an error is raised as FileError."""
    if _SIGNATURES[name][-1] is not _ERROR:
        return _function(name)(*arguments)
    error = POINTER(_GError)()
    value = _function(name)(*arguments, byref(error))
    if error:
        message = error.contents.message.decode(errors="replace")
        call("g_error_free", error)
        raise FileError(printable(message))
    return value


def pair(name: str, target: int) -> tuple[Any, Any]:
    """The two numbers that a function gives through pointers, such as a feature's bounds."""
    first, second = (kind._type_() for kind in _SIGNATURES[name][2:4])
    call(name, target, byref(first), byref(second))
    return first.value, second.value

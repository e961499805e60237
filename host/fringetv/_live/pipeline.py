"""One thread captures and another solves, always the newest frame. Neither ever waits for a viewer."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from typing import Any

from fringetv._errors import FileError, FrameError, SettingsError
from fringetv._finish.measurement import Measurement
from fringetv._live.controls import Controls
from fringetv._live.figures import Figures
from fringetv._live.newest import Newest
from fringetv._live.outcome import Capture, Outcome
from fringetv._live.recorder import LiveWriter, Recorder
from fringetv._live.solver import Solver
from fringetv._live.source import Source
from fringetv._live.timeline import Timeline

Order = Callable[[Solver, Capture], "Future[None] | None"]  # with what else to wait for, if anything

SILENCE = 3.0  # seconds without a frame that are worth a message; a triggered camera may pause, so the run goes on
_LONG_SOLVE = 0.25  # seconds
_GLANCE = 0.05  # seconds between looks at the orders while no frame comes


class Pipeline:
    """Owns the source, the solver and the recorder from `start` until `close`."""

    def __init__(self, source: Source, solver: Solver, writer: LiveWriter | None, measurement: Measurement) -> None:
        self.source, self._solver, self.controls = source, solver, Controls(measurement)
        self.recorder = Recorder(writer, measurement) if writer else None  # the last one, which may have been stopped
        self.captures: Newest[Capture] = Newest()
        self.outcomes: Newest[Outcome] = Newest()
        self._figures = Figures()
        self._orders: queue.SimpleQueue[tuple[Order, Future[Any]]] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._error: Exception | None = None
        self.ran_out = False  # whether the source came to its own end
        self._backend: str | None = None
        self._busy_since: float | None = None
        # Daemons, because nothing can interrupt a read from a silent camera.
        self._capturing = threading.Thread(target=self._capture_all, name="fringetv-capture", daemon=True)
        self._solving = threading.Thread(target=self._solve_all, name="fringetv-solve", daemon=True)

    def start(self) -> None:
        self._capturing.start()
        self._solving.start()

    def stop(self) -> None:
        """Ask for the end. `finished` follows once the frame in hand is solved."""
        self._stopping.set()

    @property
    def finished(self) -> bool:
        return self.outcomes.closed

    @property
    def error(self) -> Exception | None:
        """What ended the run, unless it was `stop` or the last frame."""
        return self._error or (self.recorder.error if self.recorder else None)

    def close(self) -> None:
        """Finish the recording, with the frames solved so far."""
        self.stop()
        if self.recorder:
            self.recorder.close()
        self._capturing.join(1.0)

    @property
    def shown(self) -> Outcome | None:
        return self.controls.paused or self.outcomes.item

    def record(self, writer: LiveWriter) -> None:
        """For the solver's thread, as is `stop_recording`. A file keeps the measurement that it began with."""
        if self.recorder and not self.recorder.finished.done():
            raise SettingsError(f"{self.recorder.writer.name} is being recorded already")
        self.recorder = Recorder(writer, self.controls.measurement)

    def stop_recording(self) -> "Future[None]":
        """The solver goes on while the file is finished."""
        if not (self.recorder and self.recorder.running):
            raise SettingsError("nothing is being recorded")
        self.recorder.stop()
        return self.recorder.finished

    def order(self, order: Order) -> "Future[Any]":
        """Have the solver's thread call `order` between two frames, with the newest."""
        done: Future[Any] = Future()
        self._orders.put((order, done))
        return done

    def status(self) -> dict[str, Any]:
        now, capture = time.perf_counter(), self.captures.item
        state, message = self._state(now)
        recorder, outcome = self.recorder, self.shown
        return (
            self._figures.read(now)
            | self.controls.facts()
            | self._solver.facts()
            | {
                "carrier": outcome.result.settings["carrier"] if outcome and outcome.result is not None else None,
                "recording": bool(recorder and recorder.running),
                "file": recorder and recorder.writer.name,
                "backend": self._backend,
                "captured": capture.number + 1 if capture else 0,
                "recorded": recorder and recorder.writer.count,
                "source": self.source.name,
                "state": state,
                "message": message,
            }
        )

    def _state(self, now: float) -> tuple[str, str]:
        capture, outcome, busy_since = self.captures.item, self.outcomes.item, self._busy_since
        if self.finished or self._stopping.is_set():
            return ("failed", str(self.error)) if self.error else ("ended", "the run has ended")
        if capture is None or (self.source.rate is None and now - capture.arrived > SILENCE):
            return "waiting", f"no frame is coming from {self.source.name}"
        if outcome and outcome.result is None:
            return "refused", outcome.error
        if outcome is None or (busy_since is not None and now - busy_since > _LONG_SOLVE):
            return "solving", "the solver is still at an earlier frame"
        return "running", ""

    def _capture_all(self) -> None:
        rate, origin, timeline = self.source.rate, 0.0, Timeline()
        try:
            with closing(self.source.frames) as frames:
                for number, frame in enumerate(frames):
                    if self._stopping.wait(origin + number / rate - time.perf_counter() if rate and number else 0):
                        return
                    now = time.perf_counter()
                    origin = origin if number else now
                    capture = Capture(frame, *timeline.place(frame, number / rate if rate else now - origin), now)
                    if recorder := self.recorder:
                        recorder.add(capture)
                    self.captures.put(capture)
                    if rate and not number:  # or a video's first seconds would pass while the solver is loaded
                        while not (self.outcomes.after(None, _GLANCE) or self._stopping.is_set()):
                            pass
                        origin = time.perf_counter()
            self.ran_out = True
        except Exception as error:
            self._error = self._error or error
        finally:
            self.captures.close()

    def _solve_all(self) -> None:
        last: Capture | None = None
        try:
            with closing(self._solver):
                while not self._stopping.is_set() and not (self.recorder and self.recorder.error):
                    if last is not None:
                        self._obey(self.captures.item or last)
                    exhausted = self.captures.closed  # read first, so that the very last frame is not missed
                    if capture := self.captures.after(last, _GLANCE):
                        self._figures.count_dropped(capture.number - (last.number + 1 if last else 0))
                        self._solve(last := capture)
                    elif exhausted:
                        return
        except Exception as error:
            self._error = self._error or error
        finally:
            self.stop()
            self.outcomes.close()

    def _solve(self, capture: Capture) -> None:
        self._busy_since = time.perf_counter()
        outcome = self._solver.solve(capture)
        if outcome.result is None:
            self._figures.count_bad()
        else:
            outcome.result.wrapped  # noqa: B018 (a frame counts as solved only when its result can be read)
            cold = outcome.result.settings["cold_start"]
            self._backend = outcome.result.backend
            self._figures.count_good(capture.arrived, time.perf_counter(), cold)
        self._busy_since = None
        self.controls.follow(outcome)
        self.outcomes.put(outcome)
        if self.recorder:
            self.recorder.add(outcome)

    def _obey(self, capture: Capture) -> None:
        for _ in range(self._orders.qsize()):  # not those that come meanwhile: frames must get their turn
            order, done = self._orders.get()
            if not done.set_running_or_notify_cancel():
                continue
            self._busy_since = time.perf_counter()
            try:
                changes = self._solver.changes
                pending = order(self._solver, capture)
                if self._solver.changes != changes:  # the phase has a new zero
                    self.controls.restart_trace()
                done.set_result(pending)
            except Exception as error:
                done.set_exception(error)
                if not isinstance(error, FileError | FrameError | SettingsError):
                    raise
            self._busy_since = None

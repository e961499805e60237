"""The streaming iteration as hardware does it, written once for any `Arithmetic`.

Every stage takes and gives int32 arrays of raw words, shaped as in `streaming`. Within one `write` all is exact.
"""

from dataclasses import replace

import numpy as np

from fringetv_reference.fixed import wiring
from fringetv_reference.fixed.arithmetic import Arithmetic
from fringetv_reference.fixed.convert import soft_threshold_word
from fringetv_reference.fixed.format import Format
from fringetv_reference.fixed.formats import CODE, FACTOR, FORMATS, Formats
from fringetv_reference.fixed.integer_arithmetic import IntegerArithmetic
from fringetv_reference.fixed.registers import PLAIN, Links, Registers
from fringetv_reference.fixed.tables import Table, tables_for
from fringetv_reference.operators import inner_links
from fringetv_reference.problem import BACKGROUND, FULL_TRUST, MAX_TRUST, MODULATION, PHASE, Response
from fringetv_reference.streaming import NEIGHBOURS, State

INTEGERS: Arithmetic = IntegerArithmetic()
KEPT_HALVINGS = 2  # a sweep keeps 1 − DAMPING = 2^−2 of the last δ


def times_power(form: Format, exponent: int) -> Format:
    """The format in which the same word stands for 2^exponent times as much."""
    return replace(form, fraction=form.fraction - exponent)


def _per_field(values: tuple[int, ...], dimensions: int) -> np.ndarray:
    return np.array(values, np.int32).reshape(-1, *[1] * (dimensions - 1))


class Datapath:
    def __init__(self, formats: Formats = FORMATS, arithmetic: Arithmetic = INTEGERS) -> None:
        self.formats, self.arithmetic = formats, arithmetic
        self.tables = tables_for(formats)
        self._read, self._write = arithmetic.read, arithmetic.write

    def look_up(self, table: Table, position: np.ndarray, bits: int) -> np.ndarray:
        """The top bits of the unsigned, `bits` wide `position` choose a segment, and the rest go along it."""
        spare = max(bits - table.index_bits, 0)
        index = wiring.shifted(position, table.index_bits - bits)
        along = self._read(position & (1 << spare) - 1, Format("along", False, max(spare, 1), spare))
        knot = self._read(table.knots.take(index), table.format)
        return self._write(knot + self._read(table.rises.take(index), table.rise_format) * along, table.format)

    def intensity(self, codes: np.ndarray, curve: np.ndarray, ends: Registers | Response) -> np.ndarray:
        """g for codes that are in range."""
        table = Table(curve, self.formats.intensity)
        position = codes.astype(np.int32) - ends.low << CODE.bits - table.index_bits - ends.shift
        return self.look_up(table, position, CODE.bits)

    def scale(self, pixels: np.ndarray, trust: np.ndarray, registers: Registers) -> tuple[np.ndarray, np.ndarray]:
        """(g, trust) for each camera code. A code out of range takes the nearest in range, and loses its trust."""
        codes = np.clip(pixels.astype(np.int32), registers.low, registers.high)
        return self.intensity(codes, registers.curve, registers), np.where(codes == pixels, trust, 0).astype(np.int32)

    def advance(self, state: State, piston: int) -> State:
        """φ += piston."""
        phase = self.formats.phase
        fields = state.fields.copy()
        fields[PHASE] = self._write(self._read(fields[PHASE], phase) + self._read(piston, phase), phase)
        return State(fields, state.duals)

    def gradient(self, state: State, slope: np.ndarray | None = None) -> np.ndarray:
        """w = s + ∇d. φ's differences are taken less the expected `slope`, and wrapped."""
        read, write, f = self._read, self._write, self.formats
        w = np.empty_like(state.duals)
        for d, (field, form, dual) in enumerate(zip(state.fields, f.fields, f.duals, strict=True)):
            step = read(np.stack([wiring.right_of(field), wiring.below(field)]), form) - read(field, form)
            if d == PHASE:
                step = read(write(step if slope is None else step - read(inner_links(slope), form), form), form)
            w[d] = write(read(state.duals[d], dual) + step, f.gradient)
        return w

    def inverse_length(self, length_squared: np.ndarray) -> np.ndarray:
        return self.look_up(self.tables.inverse_length, length_squared, self.formats.length_squared.bits)

    def shrink(self, w: np.ndarray, threshold: tuple[int, ...], factor: np.ndarray | None = None) -> np.ndarray:
        """s′ = w if |w| ≤ τ, else τ w / |w|, in the format `shrunk`. φ's τ is taken times each pixel's `factor`.

        w = n 2^k, with the larger component of n between 1/2 and 1 in size. So the multipliers are narrow, the table
        is short, and s′ = n × gain, where gain = τ / |n|, needs no shift back. |w| ≤ τ is gain ≥ 2^k.
        """
        read, write, f = self._read, self._write, self.formats
        sizes = wiring.magnitude(w)
        used = wiring.bit_length(sizes[:, :1] | sizes[:, 1:])  # k + the fraction bits of w
        n = write(read(w, times_power(f.gradient, f.gradient.fraction)), f.direction, halvings=used)
        x, y = read(n[:, :1], f.direction), read(n[:, 1:], f.direction)
        inverse = read(self.inverse_length(write(x * x + y * y, f.length_squared)), f.inverse_length)
        tau = _per_field(threshold, w.ndim)
        if factor is not None:
            tau = np.broadcast_to(tau, used.shape).copy()
            tau[PHASE] = write(read(threshold[PHASE], f.threshold) * read(factor, FACTOR), f.threshold)
        gain = write(read(tau, f.threshold) * inverse, f.gain)
        inside = wiring.shifted(gain, f.gradient.fraction - f.gain.fraction) >> used > 0
        kept = write(read(w * inside, f.gradient), f.shrunk)
        return kept | write(read(n, f.direction) * read(gain * ~inside, f.gain), f.shrunk)  # one of the two is zero

    def store(self, shrunk: np.ndarray, soft: bool = False) -> np.ndarray:
        """s′ as the state word keeps it; zero for φ in a soft iteration. `source` still sees all of `shrunk`."""
        f = self.formats
        if soft:
            shrunk = shrunk.copy()
            shrunk[PHASE] = 0
        return np.stack([self._write(self._read(s, f.shrunk), dual) for s, dual in zip(shrunk, f.duals, strict=True)])

    def sinusoids(self, psi: np.ndarray) -> np.ndarray:
        """cos ψ and its slope, along a new first axis."""
        bits = self.formats.phase.bits
        turn = psi & (1 << bits) - 1
        return np.stack([self.look_up(t, turn, bits) for t in (self.tables.cosine, self.tables.cosine_slope)])

    def data_term(
        self, fields: np.ndarray, carrier: np.ndarray, g: np.ndarray, trust: np.ndarray, stiffness: tuple[int, ...]
    ) -> tuple[np.ndarray, np.ndarray]:
        """(pull, curvature) = (−m κ c e, m κ c²). The residual is kept as −e, which saves a negation."""
        read, write, f = self._read, self._write, self.formats
        a, b = read(fields[BACKGROUND], f.background), read(fields[MODULATION], f.modulation)
        psi = write(read(carrier, f.carrier) + read(fields[PHASE], f.phase), f.phase)
        cosine, slope = (read(words, f.sinusoid) for words in self.sinusoids(psi))
        residual = read(write(read(g, f.intensity) - a - b * cosine, f.residual), f.residual)
        one = np.full_like(psi, 1 << f.sensitivity.fraction)
        c = read(np.stack([write(b * slope, f.sensitivity), one, write(cosine, f.sensitivity)]), f.sensitivity)
        weighted = read(write(read(self.weight(trust, stiffness), f.weight) * c, f.weighted), f.weighted)
        return write(weighted * residual, f.pull), write(weighted * c, f.curvature)

    def weight(self, trust: np.ndarray, stiffness: tuple[int, ...]) -> np.ndarray:
        """m κ = κ 2^(trust − FULL_TRUST) for each field, or zero without trust."""
        f = self.formats
        trusted = _per_field(stiffness, trust.ndim + 1) * (trust > 0)
        most = self._read(trusted, times_power(f.stiffness, MAX_TRUST - FULL_TRUST))
        return self._write(most, f.weight, halvings=MAX_TRUST - trust)

    def source(self, pull: np.ndarray, shrunk: np.ndarray, duals: np.ndarray) -> np.ndarray:
        """pull + ∇·(2 s′ − s), where `duals` is the s that came in."""
        read, write, f = self._read, self._write, self.formats
        doubled = times_power(f.shrunk, 1)
        flux = [write(read(shrunk[d], doubled) - read(duals[d], dual), f.flux) for d, dual in enumerate(f.duals)]
        right, left, lower, upper = (read(face, f.flux) for face in wiring.faces(np.stack(flux)))
        return write(read(pull, f.pull) + (right - left + lower - upper), f.source)

    def reciprocal(self, curvature: np.ndarray) -> np.ndarray:
        """DAMPING / (curvature + 4), which both sweeps use. The diagonal is (1 + mantissa) 2^k."""
        read, write, f = self._read, self._write, self.formats
        diagonal = curvature + (NEIGHBOURS << f.curvature.fraction)
        top = wiring.bit_length(diagonal) - 1  # k + the fraction bits of the curvature
        rest = read(diagonal - (1 << top), times_power(f.curvature, f.curvature.fraction))
        inverse = self.look_up(self.tables.inverse_mantissa, write(rest, f.mantissa, halvings=top), f.mantissa.bits)
        return write(read(inverse, f.inverse_mantissa), f.reciprocal, halvings=top - f.curvature.fraction)

    def jacobi_sweep(self, delta: np.ndarray | None, source: np.ndarray, reciprocal: np.ndarray) -> np.ndarray:
        """δ′ = δ / 4 + reciprocal × (source + Σ neighbours' δ). None is the first sweep's δ = 0."""
        read, write, f = self._read, self._write, self.formats
        total, factor = read(source, f.source), read(reciprocal, f.reciprocal)
        if delta is None:
            return write(read(write(total, f.numerator), f.numerator) * factor, f.delta)
        for neighbour in (wiring.left_of, wiring.right_of, wiring.above, wiring.below):
            total = total + read(neighbour(delta), f.delta)
        kept = read(delta, times_power(f.delta, -KEPT_HALVINGS))
        return write(read(write(total, f.numerator), f.numerator) * factor + kept, f.delta)

    def update(self, fields: np.ndarray, delta: np.ndarray) -> np.ndarray:
        """d += δ. The formats do the rest: φ wraps, and b, being unsigned, stops at zero."""
        read, write, f = self._read, self._write, self.formats
        moved = [write(read(fields[d], form) + read(delta[d], f.delta), form) for d, form in enumerate(f.fields)]
        return np.stack(moved)

    def iterate(
        self,
        state: State,
        registers: Registers,
        carrier: np.ndarray,
        g: np.ndarray,
        trust: np.ndarray,
        soft: bool = False,
        links: Links = PLAIN,
    ) -> State:
        """One iteration, with g and trust as `scale` gives them. `streaming.iterate` says what a soft one is."""
        threshold = list(registers.threshold)
        if soft:
            threshold[PHASE] = soft_threshold_word(self.formats)
        shrunk = self.shrink(self.gradient(state, links.slope), tuple(threshold), links.factor)
        pull, curvature = self.data_term(state.fields, carrier, g, trust, registers.stiffness)
        source, reciprocal = self.source(pull, shrunk, state.duals), self.reciprocal(curvature)
        first = self.jacobi_sweep(None, source, reciprocal)
        second = self.jacobi_sweep(first, source, reciprocal)
        return State(self.update(state.fields, second), self.store(shrunk, soft))

    def run(
        self,
        state: State,
        registers: Registers,
        carrier: np.ndarray,
        trust: np.ndarray,
        pixels: np.ndarray,
        iterations: int,
        piston: int = 0,
        soft: int = 0,
        links: Links = PLAIN,
    ) -> State:
        """Take in one frame of camera codes, and iterate on it. The first `soft` of the iterations are soft."""
        g, trust = self.scale(pixels, trust, registers)
        state = self.advance(state, piston)
        for done in range(iterations):
            state = self.iterate(state, registers, carrier, g, trust, done < soft, links)
        return state

// d += δ. The formats do the rest: φ wraps, and b, being unsigned, stops at zero.
import fixed;
import generated.formats as f;

// `update` itself is a word of DSLX.
pub fn update_fields(fields: f::Fields, delta: f::Delta[f::FIELDS]) -> f::Fields {
    f::Fields {
        phase: f::to_phase(fixed::add(fields.phase, delta[f::PHASE])),
        background: f::to_background(fixed::add(fields.background, delta[f::BACKGROUND])),
        modulation: f::to_modulation(fixed::add(fields.modulation, delta[f::MODULATION])),
    }
}

// s′ as the state word keeps it. This iteration's `source` still sees the finer value.
import generated.formats as f;

pub fn store(shrunk: f::Shrunk[f::AXES][f::FIELDS]) -> f::Duals {
    f::Duals {
        phase: map(shrunk[f::PHASE], f::to_phase_dual),
        background: map(shrunk[f::BACKGROUND], f::to_background_dual),
        modulation: map(shrunk[f::MODULATION], f::to_modulation_dual),
    }
}

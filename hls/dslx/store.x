// s′ as the state word keeps it. This iteration's `source` still sees the finer value.
// A soft iteration does not keep φ's.
import generated.formats as f;

pub fn store(shrunk: f::Shrunk[f::AXES][f::FIELDS], is_soft: bool) -> f::Duals {
    f::Duals {
        phase: if is_soft { zero!<f::Duals>().phase } else { map(shrunk[f::PHASE], f::to_phase_dual) },
        background: map(shrunk[f::BACKGROUND], f::to_background_dual),
        modulation: map(shrunk[f::MODULATION], f::to_modulation_dual),
    }
}

// φ += piston, once as a frame enters.
import fixed;
import generated.formats as f;

pub fn advance(phase: f::Phase, piston: f::Phase) -> f::Phase { f::to_phase(fixed::add(phase, piston)) }

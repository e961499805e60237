// source = pull + ∇·(2 s′ − s), in two halves, because a line buffer of fluxes lies between them.
import fixed;
import generated.formats as f;

type Fluxes = f::Flux[f::FIELDS];

fn flux_along(axis: u1, shrunk: f::Shrunk[f::AXES][f::FIELDS], duals: f::Duals) -> Fluxes {
    [
        f::to_flux(fixed::sub(fixed::times_power<u32:1>(shrunk[f::PHASE][axis]), duals.phase[axis])),
        f::to_flux(fixed::sub(fixed::times_power<u32:1>(shrunk[f::BACKGROUND][axis]), duals.background[axis])),
        f::to_flux(fixed::sub(fixed::times_power<u32:1>(shrunk[f::MODULATION][axis]), duals.modulation[axis])),
    ]
}

// 2 s′ − s through a pixel's right face and through its lower one.
pub fn flux(shrunk: f::Shrunk[f::AXES][f::FIELDS], duals: f::Duals) -> (Fluxes, Fluxes) {
    (flux_along(f::X, shrunk, duals), flux_along(f::Y, shrunk, duals))
}

// No flux crosses the border, whatever the duals there hold.
fn through(at_border: bool, face: f::Flux) -> f::Flux { if at_border { zero!<f::Flux>() } else { face } }

pub fn source(border: f::Border, pull: f::Pull[f::FIELDS], left: Fluxes, right: Fluxes, upper: Fluxes, lower: Fluxes)
    -> f::Source[f::FIELDS] {
    for (d, sums) in u32:0..f::FIELDS {
        let across = fixed::sub(through(border.last_column, right[d]), through(border.first_column, left[d]));
        let down = fixed::sub(through(border.last_row, lower[d]), through(border.first_row, upper[d]));
        update(sums, d, f::to_source(fixed::add(pull[d], fixed::add(across, down))))
    }(zero!<f::Source[f::FIELDS]>())
}

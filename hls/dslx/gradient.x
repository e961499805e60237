// w = s + ∇d, by forward differences. φ lives on the circle, so its differences are wrapped.
import fixed;
import generated.formats as f;

fn along(axis: u1, centre: f::Fields, next: f::Fields, duals: f::Duals) -> f::Gradient[f::FIELDS] {
    [
        f::to_gradient(fixed::add(duals.phase[axis], f::to_phase(fixed::sub(next.phase, centre.phase)))),
        f::to_gradient(fixed::add(duals.background[axis], fixed::sub(next.background, centre.background))),
        f::to_gradient(fixed::add(duals.modulation[axis], fixed::sub(next.modulation, centre.modulation))),
    ]
}

pub fn gradient(border: f::Border, centre: f::Fields, right: f::Fields, below: f::Fields, duals: f::Duals)
    -> f::Gradient[f::AXES][f::FIELDS] {
    let x = along(f::X, centre, if border.last_column { centre } else { right }, duals);
    let y = along(f::Y, centre, if border.last_row { centre } else { below }, duals);
    [[x[0], y[0]], [x[1], y[1]], [x[2], y[2]]]
}

// Damped Jacobi sweeps on (curvature − Δ) δ = source: δ′ = δ / 4 + reciprocal × (source + Σ neighbours' δ).
import fixed;
import generated.formats as f;

type Deltas = f::Delta[f::FIELDS];

// From δ = 0, so it needs no neighbours.
pub fn first_sweep(sources: f::Source[f::FIELDS], reciprocal: f::Reciprocal[f::FIELDS]) -> Deltas {
    for (d, swept) in u32:0..f::FIELDS {
        update(swept, d, f::to_delta(fixed::mul(f::to_numerator(sources[d]), reciprocal[d])))
    }(zero!<Deltas>())
}

pub fn jacobi_sweep
    (border: f::Border, centre: Deltas, left: Deltas, right: Deltas, above: Deltas, below: Deltas,
     sources: f::Source[f::FIELDS], reciprocal: f::Reciprocal[f::FIELDS]) -> Deltas {
    // A neighbour beyond the border is the pixel itself, which gives no flux there and keeps the diagonal at 4.
    let left = if border.first_column { centre } else { left };
    let right = if border.last_column { centre } else { right };
    let above = if border.first_row { centre } else { above };
    let below = if border.last_row { centre } else { below };
    for (d, swept) in u32:0..f::FIELDS {
        let around = fixed::add(fixed::add(left[d], right[d]), fixed::add(above[d], below[d]));
        let numerator = f::to_numerator(fixed::add(sources[d], around));
        let kept = fixed::over_power<f::KEPT_HALVINGS>(centre[d]);
        update(swept, d, f::to_delta(fixed::add(fixed::mul(numerator, reciprocal[d]), kept)))
    }(zero!<Deltas>())
}

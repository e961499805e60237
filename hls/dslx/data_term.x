// The data term linearised at the current fields: (pull, curvature) = (−m κ c e, m κ c²) for each field.
// e = a + b cos ψ − g is the residual, ψ = ω + φ, and c = ∂e/∂d.
import fixed;
import table;
import generated.formats as f;
import generated.tables;

const ONE = fixed::Fixed<false, u32:1, u32:0> { word: u1:1 };

// m κ = κ 2^(trust − FULL_TRUST), or zero without trust.
fn weight(trust: f::Trust, stiffness: f::Stiffness) -> f::Weight {
    let trusted = if or_reduce(trust.word) { stiffness } else { zero!<f::Stiffness>() };
    let most = fixed::times_power<{f::MAX_TRUST - f::FULL_TRUST}>(trusted);
    f::to_weight(fixed::halved<f::MAX_TRUST>(most, f::MAX_TRUST as uN[f::TRUST_BITS] - trust.word))
}

fn linearised(weight: f::Weight, c: f::Sensitivity, residual: f::Residual) -> (f::Pull, f::Curvature) {
    let weighted = f::to_weighted(fixed::mul(weight, c));
    (f::to_pull(fixed::mul(weighted, residual)), f::to_curvature(fixed::mul(weighted, c)))
}

pub fn data_term
    (fields: f::Fields, carrier: f::Carrier, g: f::Intensity, trust: f::Trust, stiffness: f::Stiffness[f::FIELDS])
    -> (f::Pull[f::FIELDS], f::Curvature[f::FIELDS]) {
    let psi = f::to_phase(fixed::add(carrier, fields.phase));
    let cosine = f::within_sinusoid(table::interpolate(tables::COSINE, psi.word));
    let slope = f::within_sinusoid(table::interpolate(tables::COSINE_SLOPE, psi.word));
    // Kept as −e, which saves a negation.
    let residual = f::to_residual(fixed::sub(fixed::sub(g, fields.background), fixed::mul(fields.modulation, cosine)));

    let c_phase = f::to_sensitivity(fixed::mul(fields.modulation, slope));
    let phi = linearised(weight(trust, stiffness[f::PHASE]), c_phase, residual);
    let a = linearised(weight(trust, stiffness[f::BACKGROUND]), f::to_sensitivity(ONE), residual);
    let b = linearised(weight(trust, stiffness[f::MODULATION]), f::to_sensitivity(cosine), residual);
    ([phi.0, a.0, b.0], [phi.1, a.1, b.1])
}

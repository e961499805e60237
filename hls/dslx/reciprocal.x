// DAMPING / (curvature + 4), which both sweeps use. The diagonal is (1 + mantissa) 2^k.
import fixed;
import table;
import generated.formats as f;
import generated.tables;

const DIAGONAL_BITS = f::CURVATURE_BITS + u32:1;
const NEIGHBOURS = (f::NEIGHBOURS as uN[DIAGONAL_BITS]) << f::CURVATURE_FRACTION;

fn reciprocal_field(curvature: f::Curvature) -> f::Reciprocal {
    let diagonal = curvature.word as uN[DIAGONAL_BITS] + NEIGHBOURS;
    let k = fixed::bit_length(diagonal >> (f::CURVATURE_FRACTION + u32:1));
    let unscaled = fixed::Fixed<false, DIAGONAL_BITS, f::CURVATURE_FRACTION> { word: diagonal };
    // The mantissa's format has no integer bits, so the leading one falls away.
    let mantissa = f::within_mantissa(fixed::halved<DIAGONAL_BITS>(unscaled, k));
    let inverse = f::within_inverse_mantissa(table::interpolate(tables::INVERSE_MANTISSA, mantissa.word));
    f::to_reciprocal(fixed::halved<DIAGONAL_BITS>(inverse, k))
}

pub fn reciprocal(curvature: f::Curvature[f::FIELDS]) -> f::Reciprocal[f::FIELDS] { map(curvature, reciprocal_field) }

// From a camera code to g, in two halves, because the response curve lies in block RAM between them.
import fixed;
import generated.formats as f;

type Along = fixed::Fixed<false, f::ALONG_BITS, f::ALONG_BITS>;

// (segment, the way along it, trust). A code out of range takes the nearest in range, and loses its trust.
pub fn locate(code: f::Code, trust: f::Trust, low: f::Code, high: f::Code, shift: uN[f::SHIFT_BITS])
    -> (uN[f::SEGMENT_BITS], Along, f::Trust) {
    let (under, over) = (code.word < low.word, code.word > high.word);
    let nearest = if over { high.word } else if under { low.word } else { code.word };
    let position = ((nearest - low.word) ++ uN[f::ALONG_BITS]:0) >> shift;
    (
        position[f::ALONG_BITS+:uN[f::SEGMENT_BITS]], Along { word: position as uN[f::ALONG_BITS] },
        if under || over { zero!<f::Trust>() } else { trust },
    )
}

pub fn scale(knot: f::Intensity, next_knot: f::Intensity, along: Along) -> f::Intensity {
    f::within_intensity(fixed::add(knot, fixed::mul(fixed::sub(next_knot, knot), along)))
}

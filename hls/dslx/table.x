// Functions that are looked up: evenly spaced knots, with straight lines between them.
import std;
import fixed;

pub struct Table<SIGNED: bool, BITS: u32, FRACTION: u32, RISE_BITS: u32, SEGMENTS: u32> {
    knots: uN[BITS][SEGMENTS],
    rises: uN[RISE_BITS][SEGMENTS],
}

// The top bits of `position` choose a segment, and the rest go along it. The result is exact.
pub fn interpolate<S: bool, B: u32, F: u32, R: u32, SEGMENTS: u32, P: u32, INDEX: u32 = {std::clog2(SEGMENTS)},
                   ALONG: u32 = {P - INDEX}, WIDE: u32 = {B + ALONG}, FINER: u32 = {F + ALONG}>
    (table: Table<S, B, F, R, SEGMENTS>, position: uN[P]) -> fixed::Fixed<S, WIDE, FINER> {
    let index = position[ALONG+:uN[INDEX]];
    let along = fixed::Fixed<false, ALONG, ALONG> { word: position as uN[ALONG] };
    let knot = fixed::Fixed<S, B, F> { word: table.knots[index] };
    let rise = fixed::Fixed<true, R, F> { word: table.rises[index] };
    // It lies between two knots, so it needs no more integer bits than they have.
    fixed::Fixed<S, WIDE, FINER> { word: fixed::add(knot, fixed::mul(rise, along)).word as uN[WIDE] }
}

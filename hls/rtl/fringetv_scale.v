`include "fringetv.vh"

// The stage `scale` with the memory of its response curve.
module fringetv_scale #(
    parameter CARRIED = 1
) (
    input wire clk,
    input wire rst,
    input wire [`FRINGETV_CODE_BITS-1:0] low,
    input wire [`FRINGETV_CODE_BITS-1:0] high,
    input wire [`FRINGETV_SHIFT_BITS-1:0] shift,
    input wire knot_write,
    input wire [`FRINGETV_SEGMENT_BITS:0] knot_index,
    input wire [`FRINGETV_INTENSITY_BITS-1:0] knot,
    input wire in_valid,
    input wire [CARRIED-1:0] in_carried,
    input wire [`FRINGETV_CODE_BITS-1:0] code,
    input wire [`FRINGETV_TRUST_BITS-1:0] trust,
    output wire out_valid,
    output wire [CARRIED-1:0] out_carried,
    output wire [`FRINGETV_TRUST_BITS+`FRINGETV_INTENSITY_BITS-1:0] out  // {trust, g}
);
  localparam SEGMENTS = 1 << `FRINGETV_SEGMENT_BITS;

  wire located_valid;
  wire [CARRIED-1:0] located_carried;
  wire [`FRINGETV_SEGMENT_BITS-1:0] segment;
  wire [`FRINGETV_ALONG_BITS-1:0] located_along;
  wire [`FRINGETV_TRUST_BITS-1:0] located_trust;

  fringetv_hls_locate #(.CARRIED(CARRIED)) locate (
      .clk(clk), .rst(rst), .in_valid(in_valid), .in_carried(in_carried),
      .code(code), .trust(trust), .low(low), .high(high), .shift(shift),
      .out_valid(located_valid), .out_carried(located_carried), .out({segment, located_along, located_trust}));

  // A pixel needs both ends of its segment at once, so a knot is kept as the start of one and the end of another.
  wire [`FRINGETV_SEGMENT_BITS-1:0] starting = knot_index[`FRINGETV_SEGMENT_BITS-1:0];
  wire [`FRINGETV_INTENSITY_BITS-1:0] start_knot, end_knot;

  fringetv_ram #(.WIDTH(`FRINGETV_INTENSITY_BITS), .DEPTH(SEGMENTS)) starts (
      .clk(clk), .write(knot_write && knot_index < SEGMENTS), .write_address(starting), .write_data(knot),
      .read(1'b1), .read_address(segment), .read_data(start_knot));

  fringetv_ram #(.WIDTH(`FRINGETV_INTENSITY_BITS), .DEPTH(SEGMENTS)) ends (
      .clk(clk), .write(knot_write && knot_index > 0), .write_address(starting - 1'b1), .write_data(knot),
      .read(1'b1), .read_address(segment), .read_data(end_knot));

  wire valid;
  wire [CARRIED+`FRINGETV_TRUST_BITS-1:0] carried;
  wire [`FRINGETV_ALONG_BITS-1:0] along;

  fringetv_delay #(.WIDTH(CARRIED + `FRINGETV_TRUST_BITS + `FRINGETV_ALONG_BITS), .CLOCKS(1)) fetch (
      .clk(clk), .rst(rst), .in_valid(located_valid), .in_data({located_carried, located_trust, located_along}),
      .out_valid(valid), .out_data({carried, along}));

  fringetv_hls_scale #(.CARRIED(CARRIED + `FRINGETV_TRUST_BITS)) interpolate (
      .clk(clk), .rst(rst), .in_valid(valid), .in_carried(carried),
      .knot(start_knot), .next_knot(end_knot), .along(along), .out_valid(out_valid),
      .out_carried({out_carried, out[`FRINGETV_INTENSITY_BITS+:`FRINGETV_TRUST_BITS]}),
      .out(out[0+:`FRINGETV_INTENSITY_BITS]));
endmodule

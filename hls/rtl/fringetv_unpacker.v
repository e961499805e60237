`include "fringetv.vh"

// Splits the beats of a raw frame, as it lies in memory, into pixels of one byte or two.
module fringetv_unpacker (
    input wire clk,
    input wire rst,
    input wire wide,  // two bytes to a pixel
    input wire [`FRINGETV_PIXEL_BEAT_BITS-1:0] tdata,
    input wire [`FRINGETV_PIXEL_BEAT_BITS/8-1:0] tkeep,
    input wire tvalid,
    output wire tready,
    input wire tlast,
    output wire [`FRINGETV_CODE_BITS-1:0] code,
    input wire code_ready,
    output wire code_last
);
  localparam BYTE = 8;
  localparam LANES = `FRINGETV_PIXEL_BEAT_BITS / BYTE;
  localparam LANE_BITS = $clog2(LANES);

  reg [LANE_BITS-1:0] lane;
  wire [LANE_BITS-1:0] upper_lane = lane | 1;
  wire [LANE_BITS-1:0] next_lane = (wide ? upper_lane : lane) + 1'b1;
  wire beat_ends = next_lane == 0 || !tkeep[next_lane];

  assign code = {wide ? tdata[upper_lane*BYTE+:BYTE] : {BYTE{1'b0}}, tdata[lane*BYTE+:BYTE]};
  assign code_last = tlast && beat_ends;
  assign tready = code_ready && beat_ends;

  always @(posedge clk) begin
    if (tvalid && code_ready) lane <= beat_ends ? 0 : next_lane;
    if (rst) lane <= 0;
  end
endmodule

`include "fringetv.vh"

// Takes one frame of state words and, in a frame's first pass, puts a raw pixel into each.
module fringetv_intake #(
    parameter MAX_COLUMNS = 1024
) (
    input wire clk,
    input wire rst,
    input wire [`FRINGETV_SIZE_BITS-1:0] columns,
    input wire [`FRINGETV_SIZE_BITS-1:0] rows,
    input wire [`FRINGETV_PIXELS_BITS-1:0] pixels,
    input wire start,
    input wire room,
    input wire [`FRINGETV_WORD_BITS-1:0] state_tdata,
    input wire state_tvalid,
    output wire state_tready,
    input wire state_tlast,
    input wire [`FRINGETV_PIXEL_BEAT_BITS-1:0] pixels_tdata,
    input wire [`FRINGETV_PIXEL_BEAT_BITS/8-1:0] pixels_tkeep,
    input wire pixels_tvalid,
    output wire pixels_tready,
    input wire pixels_tlast,
    output wire state_early_last,
    output wire state_late_last,
    output wire pixels_early_last,
    output wire pixels_late_last,
    output wire dropping,
    output reg out_valid,
    output reg [`FRINGETV_WORD_BITS-1:0] out_word
);
  wire with_pixels = pixels != `FRINGETV_PIXELS_NONE;
  wire word_valid, code_valid, frame_ends, dropping_state, dropping_pixels;
  wire word_ready = room && (code_valid || !with_pixels);
  wire take = word_valid && word_ready;
  assign dropping = dropping_state || dropping_pixels;

  fringetv_raster #(.MAX_COLUMNS(MAX_COLUMNS)) raster (
      .clk(clk), .rst(rst), .columns(columns), .rows(rows), .step(take), .column(),
      .first_column(), .last_column(), .first_row(), .last_row(), .last(frame_ends));

  wire [`FRINGETV_WORD_BITS-1:0] word;

  fringetv_framer #(.WIDTH(`FRINGETV_WORD_BITS)) state_framer (
      .clk(clk), .rst(rst), .start(start),
      .tdata(state_tdata), .tvalid(state_tvalid), .tready(state_tready), .tlast(state_tlast),
      .data(word), .valid(word_valid), .ready(word_ready), .frame_ends(frame_ends),
      .early_last(state_early_last), .late_last(state_late_last), .dropping(dropping_state));

  wire [`FRINGETV_CODE_BITS-1:0] unpacked, code;
  wire unpacked_ready, unpacked_last;

  fringetv_unpacker unpacker (
      .clk(clk), .rst(rst), .wide(pixels == `FRINGETV_PIXELS_UINT16), .tdata(pixels_tdata), .tkeep(pixels_tkeep),
      .tvalid(pixels_tvalid), .tready(pixels_tready), .tlast(pixels_tlast),
      .code(unpacked), .code_ready(unpacked_ready), .code_last(unpacked_last));

  fringetv_framer #(.WIDTH(`FRINGETV_CODE_BITS)) pixel_framer (
      .clk(clk), .rst(rst), .start(start && with_pixels),
      .tdata(unpacked), .tvalid(pixels_tvalid), .tready(unpacked_ready), .tlast(unpacked_last),
      .data(code), .valid(code_valid), .ready(room && word_valid), .frame_ends(frame_ends),
      .early_last(pixels_early_last), .late_last(pixels_late_last), .dropping(dropping_pixels));

  always @(posedge clk) begin
    out_valid <= take && !rst;
    out_word <= word;
    if (with_pixels) out_word[`FRINGETV_WORD_CODE] <= code;
  end
endmodule

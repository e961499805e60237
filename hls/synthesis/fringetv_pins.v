`include "fringetv.vh"

// The core with one iteration, behind few enough pins to be placed and routed. Every port of the core ends in a
// register, so every path is timed, and each depends on a pin, so nothing is optimised away.
module fringetv_pins (
    input wire clk,
    input wire serial_in,
    output wire serial_out
);
  localparam ADDRESS = `FRINGETV_ADDRESS_BITS;
  localparam REGISTER = `FRINGETV_REGISTER_BITS;
  localparam WORD = `FRINGETV_WORD_BITS;
  localparam BEAT = `FRINGETV_PIXEL_BEAT_BITS;
  localparam INPUT_FLAGS = 11;
  localparam OUTPUT_FLAGS = 9;
  localparam INPUTS = 2 * ADDRESS + REGISTER + WORD + BEAT + BEAT / 8 + INPUT_FLAGS;
  localparam OUTPUTS = REGISTER + WORD + OUTPUT_FLAGS;

  wire [ADDRESS-1:0] awaddr, araddr;
  wire [REGISTER-1:0] wdata, rdata;
  wire [WORD-1:0] word_in, word_out;
  wire [BEAT-1:0] beat;
  wire [BEAT/8-1:0] keep;
  wire [INPUT_FLAGS-1:0] in;
  wire [OUTPUT_FLAGS-1:0] out;

  reg [INPUTS-1:0] inputs;
  reg [OUTPUTS-1:0] outputs, folded;

  always @(posedge clk) begin
    // Inverted at each step, so that no register of the core is a copy of the next one here.
    inputs <= ~{inputs[INPUTS-2:0], serial_in};
    outputs <= {rdata, word_out, out};
    folded <= (folded << 1) ^ outputs;
  end

  assign {awaddr, araddr, wdata, word_in, beat, keep, in} = inputs;
  assign serial_out = folded[OUTPUTS-1];

  fringetv_core #(.CASCADE(1)) core (
      .aclk(clk), .aresetn(in[0]),
      .s_axi_awaddr(awaddr), .s_axi_awvalid(in[1]), .s_axi_awready(out[0]),
      .s_axi_wdata(wdata), .s_axi_wstrb({`FRINGETV_REGISTER_BYTES{1'b1}}), .s_axi_wvalid(in[2]), .s_axi_wready(out[1]),
      .s_axi_bresp(), .s_axi_bvalid(out[2]), .s_axi_bready(in[3]),
      .s_axi_araddr(araddr), .s_axi_arvalid(in[4]), .s_axi_arready(out[3]),
      .s_axi_rdata(rdata), .s_axi_rresp(), .s_axi_rvalid(out[4]), .s_axi_rready(in[5]),
      .s_axis_state_tdata(word_in), .s_axis_state_tvalid(in[6]), .s_axis_state_tready(out[5]),
      .s_axis_state_tlast(in[7]),
      .s_axis_pixels_tdata(beat), .s_axis_pixels_tkeep(keep), .s_axis_pixels_tvalid(in[8]),
      .s_axis_pixels_tready(out[6]), .s_axis_pixels_tlast(in[9]),
      .m_axis_state_tdata(word_out), .m_axis_state_tkeep(), .m_axis_state_tvalid(out[7]),
      .m_axis_state_tready(in[10]), .m_axis_state_tlast(out[8]));
endmodule

// Carries a pixel's data, and the fact that there is a pixel, alongside an HLS pipeline of CLOCKS stages.
module fringetv_delay #(
    parameter WIDTH = 1,
    parameter CLOCKS = 1
) (
    input wire clk,
    input wire rst,
    input wire in_valid,
    input wire [WIDTH-1:0] in_data,
    output wire out_valid,
    output reg [WIDTH-1:0] out_data
);
  reg [CLOCKS-1:0] valid;
  wire [CLOCKS:0] taps = {valid, in_valid};

  always @(posedge clk) valid <= rst ? {CLOCKS{1'b0}} : taps[CLOCKS-1:0];
  assign out_valid = taps[CLOCKS];

  generate
    if (CLOCKS == 1) begin : direct
      always @(posedge clk) out_data <= in_data;
    end else if (CLOCKS == 2) begin : shifted
      reg [WIDTH-1:0] held;
      always @(posedge clk) {out_data, held} <= {held, in_data};
    end else begin : ring
      // A ring in LUT memory is smaller than a shift register, and a simulator moves one word a clock, not all.
      localparam DEPTH = CLOCKS - 1;
      localparam PLACE_BITS = $clog2(DEPTH);
      localparam [PLACE_BITS-1:0] LAST_PLACE = DEPTH[PLACE_BITS-1:0] - 1'b1;
      (* ram_style = "distributed" *) reg [WIDTH-1:0] words[0:DEPTH-1];
      reg [PLACE_BITS-1:0] place;
      always @(posedge clk) begin
        out_data <= words[place];
        words[place] <= in_data;
        place <= rst || place == LAST_PLACE ? 0 : place + 1'b1;
      end
    end
  endgenerate
endmodule

// Makes one packet exactly one frame long: it pads a short one with zeros and drops the end of a long one.
module fringetv_framer #(
    parameter WIDTH = 1
) (
    input wire clk,
    input wire rst,
    input wire start,
    input wire [WIDTH-1:0] tdata,
    input wire tvalid,
    output wire tready,
    input wire tlast,
    output wire [WIDTH-1:0] data,
    output wire valid,
    input wire ready,
    input wire frame_ends,  // the pixel on offer is the frame's last
    output wire early_last,
    output wire late_last,
    output reg dropping
);
  reg receiving, padding;
  wire received = receiving && tvalid && ready;

  assign tready = (receiving && ready) || dropping;
  assign valid = (receiving && tvalid) || padding;
  assign data = padding ? {WIDTH{1'b0}} : tdata;
  assign early_last = received && tlast && !frame_ends;
  assign late_last = received && !tlast && frame_ends;

  always @(posedge clk) begin
    receiving <= start || (receiving && !(received && (tlast || frame_ends)));
    padding <= early_last || (padding && !(ready && frame_ends));
    dropping <= late_last || (dropping && !(tvalid && tlast));
    if (rst) begin
      receiving <= 0;
      padding <= 0;
      dropping <= 0;
    end
  end
endmodule

// A block RAM. A read takes one clock, holds until the next, and sees what was there before that clock's write.
module fringetv_ram #(
    parameter WIDTH = 1,
    parameter DEPTH = 2
) (
    input wire clk,
    input wire write,
    input wire [$clog2(DEPTH)-1:0] write_address,
    input wire [WIDTH-1:0] write_data,
    input wire read,
    input wire [$clog2(DEPTH)-1:0] read_address,
    output reg [WIDTH-1:0] read_data
);
  reg [WIDTH-1:0] words[0:DEPTH-1];

  always @(posedge clk) begin
    if (write) words[write_address] <= write_data;
    if (read) read_data <= words[read_address];
  end
endmodule

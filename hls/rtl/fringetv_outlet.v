`include "fringetv.vh"

// Turns a pipeline that cannot stop into an AXI4-Stream that can.
// A queue takes every word that arrives, and `room` falls while there is still space for all those on their way.
module fringetv_outlet #(
    parameter WIDTH = 1,
    parameter LATENCY = 1,  // clocks of the pipeline, line buffers apart: the most words that can be on their way
    parameter MAX_COLUMNS = 1024
) (
    input wire clk,
    input wire rst,
    input wire [`FRINGETV_SIZE_BITS-1:0] columns,
    input wire [`FRINGETV_SIZE_BITS-1:0] rows,
    output reg room,
    input wire in_valid,
    input wire [WIDTH-1:0] in_data,
    output wire [WIDTH-1:0] tdata,
    output reg tvalid,
    input wire tready,
    output wire tlast
);
  localparam ROOM_CLOCKS = 2;  // a word shows in `stored` one clock late, and in `room` another
  // Half of the queue is for the words on their way. The other half feeds the stream while the pipeline refills.
  localparam ADDRESS_BITS = $clog2(LATENCY + ROOM_CLOCKS) + 1;

  reg [ADDRESS_BITS:0] written, fetched;
  wire [ADDRESS_BITS:0] stored = written - fetched;
  wire fetch = written != fetched && (!tvalid || tready);
  wire last;

  fringetv_raster #(.MAX_COLUMNS(MAX_COLUMNS)) raster (
      .clk(clk), .rst(rst), .columns(columns), .rows(rows), .step(in_valid), .column(),
      .first_column(), .last_column(), .first_row(), .last_row(), .last(last));

  fringetv_ram #(.WIDTH(WIDTH + 1), .DEPTH(1 << ADDRESS_BITS)) queue (
      .clk(clk), .write(in_valid), .write_address(written[ADDRESS_BITS-1:0]), .write_data({last, in_data}),
      .read(fetch), .read_address(fetched[ADDRESS_BITS-1:0]), .read_data({tlast, tdata}));

  always @(posedge clk) begin
    if (in_valid) written <= written + 1'b1;
    if (fetch) fetched <= fetched + 1'b1;
    tvalid <= fetch || (tvalid && !tready);
    room <= stored[ADDRESS_BITS:ADDRESS_BITS-1] == 0;
    if (rst) begin
      written <= 0;
      fetched <= 0;
      tvalid <= 0;
    end
  end
endmodule

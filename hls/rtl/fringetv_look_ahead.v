`include "fringetv.vh"

// Gives each pixel with its neighbours to the right and below, a row and a pixel after it came in.
// Beyond the border a neighbour is junk: the HLS stages apply the border rules.
module fringetv_look_ahead #(
    parameter WIDTH = 1,
    parameter CARRIED = 1,
    parameter MAX_COLUMNS = 1024
) (
    input wire clk,
    input wire rst,
    input wire [`FRINGETV_SIZE_BITS-1:0] columns,
    input wire [`FRINGETV_SIZE_BITS-1:0] rows,
    input wire room,
    input wire in_valid,
    input wire [CARRIED-1:0] in_carried,
    input wire [WIDTH-1:0] in_data,
    output reg out_valid,
    output reg [CARRIED-1:0] out_carried,
    output reg [`FRINGETV_BORDER_BITS-1:0] border,
    output reg [WIDTH-1:0] centre,
    output wire [WIDTH-1:0] right,
    output reg [WIDTH-1:0] below
);
  // No input pushes a frame's last row out, so the window then steps by itself, whenever the output has room.
  reg flushing;
  reg row_stored;
  reg primed;
  wire step = in_valid || (flushing && room);
  wire emit = step && primed;

  wire [$clog2(MAX_COLUMNS)-1:0] column;
  wire row_ends, input_ends, output_ends;
  wire first_column, last_column, first_row, last_row;
  wire restart = rst || (emit && output_ends);

  fringetv_raster #(.MAX_COLUMNS(MAX_COLUMNS)) entering (
      .clk(clk), .rst(restart), .columns(columns), .rows(rows), .step(step), .column(column),
      .first_column(), .last_column(row_ends), .first_row(), .last_row(), .last(input_ends));

  fringetv_raster #(.MAX_COLUMNS(MAX_COLUMNS)) leaving (
      .clk(clk), .rst(rst), .columns(columns), .rows(rows), .step(emit), .column(),
      .first_column(first_column), .last_column(last_column), .first_row(first_row), .last_row(last_row),
      .last(output_ends));

  reg [WIDTH-1:0] newest;
  wire [CARRIED-1:0] right_carried;

  fringetv_ram #(.WIDTH(CARRIED + WIDTH), .DEPTH(MAX_COLUMNS)) line (
      .clk(clk), .write(step), .write_address(column), .write_data({in_carried, in_data}),
      .read(step), .read_address(column), .read_data({right_carried, right}));

  always @(posedge clk) begin
    out_valid <= emit && !rst;
    border <= {first_column, last_column, first_row, last_row};
    if (step) begin
      newest <= in_data;
      below <= newest;
      centre <= right;
      out_carried <= right_carried;
      if (input_ends) flushing <= 1;
      if (row_ends) row_stored <= 1;
      primed <= row_stored;
    end
    if (restart) begin
      flushing <= 0;
      row_stored <= 0;
      primed <= 0;
    end
  end
endmodule

`include "fringetv.vh"

// Where in the frame the next pixel lies. After the last pixel it is back at the first.
module fringetv_raster #(
    parameter MAX_COLUMNS = 1024
) (
    input wire clk,
    input wire rst,
    input wire [`FRINGETV_SIZE_BITS-1:0] columns,
    input wire [`FRINGETV_SIZE_BITS-1:0] rows,
    input wire step,
    output reg [$clog2(MAX_COLUMNS)-1:0] column,
    output reg first_column,
    output wire last_column,
    output reg first_row,
    output wire last_row,
    output wire last
);
  localparam COLUMN_BITS = $clog2(MAX_COLUMNS);

  reg [`FRINGETV_SIZE_BITS-1:0] row;
  wire [COLUMN_BITS-1:0] final_column = columns[COLUMN_BITS-1:0] - 1'b1;
  wire [`FRINGETV_SIZE_BITS-1:0] final_row = rows - 1'b1;

  assign last_column = column == final_column;
  assign last_row = row == final_row;
  assign last = last_column && last_row;

  always @(posedge clk) begin
    if (step) begin
      column <= last_column ? 0 : column + 1'b1;
      first_column <= last_column;
      if (last_column) begin
        row <= last_row ? 0 : row + 1'b1;
        first_row <= last_row;
      end
    end
    if (rst) begin
      column <= 0;
      row <= 0;
      first_column <= 1;
      first_row <= 1;
    end
  end
endmodule

`include "fringetv.vh"

// The registers that say what a pass does.
module fringetv_settings #(
    parameter CASCADE = 4,
    parameter MAX_COLUMNS = 1024
) (
    input wire clk,
    input wire rst,
    input wire write,
    input wire [`FRINGETV_ADDRESS_BITS-1:0] write_address,
    input wire [`FRINGETV_REGISTER_BITS-1:0] write_data,
    input wire [`FRINGETV_ADDRESS_BITS-1:0] read_address,
    output reg [`FRINGETV_REGISTER_BITS-1:0] read_data,
    output wire in_range,
    output reg [`FRINGETV_SIZE_BITS-1:0] columns,
    output reg [`FRINGETV_SIZE_BITS-1:0] rows,
    output reg [`FRINGETV_SIZE_BITS-1:0] iterations,
    output reg [`FRINGETV_SIZE_BITS-1:0] soft_iterations,
    output reg [`FRINGETV_PIXELS_BITS-1:0] pixels,
    output reg [`FRINGETV_PHASE_BITS-1:0] piston,
    output reg [`FRINGETV_FIELDS*`FRINGETV_THRESHOLD_BITS-1:0] threshold,
    output reg [`FRINGETV_FIELDS*`FRINGETV_STIFFNESS_BITS-1:0] stiffness,
    output reg [`FRINGETV_CODE_BITS-1:0] low,
    output reg [`FRINGETV_CODE_BITS-1:0] high,
    output reg [`FRINGETV_SHIFT_BITS-1:0] shift,
    output wire knot_write,
    output wire [`FRINGETV_SEGMENT_BITS:0] knot_index
);
  localparam SIZE = `FRINGETV_SIZE_BITS;
  localparam TAU = `FRINGETV_THRESHOLD_BITS;
  localparam KAPPA = `FRINGETV_STIFFNESS_BITS;
  localparam LAST_KNOT = `FRINGETV_AT_CURVE + (`FRINGETV_REGISTER_BYTES << `FRINGETV_SEGMENT_BITS);

  assign in_range = columns != 0 && columns <= MAX_COLUMNS[SIZE-1:0] && rows != 0 && iterations <= CASCADE[SIZE-1:0]
      && pixels <= `FRINGETV_PIXELS_UINT16 && shift <= `FRINGETV_ALONG_BITS;

  wire [`FRINGETV_ADDRESS_BITS-1:0] into_curve = write_address - `FRINGETV_AT_CURVE;
  assign knot_write = write && write_address >= `FRINGETV_AT_CURVE && write_address <= LAST_KNOT;
  assign knot_index = into_curve[$clog2(`FRINGETV_REGISTER_BYTES)+:`FRINGETV_SEGMENT_BITS+1];

  always @(posedge clk) begin
    if (write) begin
      case (write_address)
        `FRINGETV_AT_COLUMNS: columns <= write_data[0+:SIZE];
        `FRINGETV_AT_ROWS: rows <= write_data[0+:SIZE];
        `FRINGETV_AT_ITERATIONS: iterations <= write_data[0+:SIZE];
        `FRINGETV_AT_SOFT: soft_iterations <= write_data[0+:SIZE];
        `FRINGETV_AT_PIXELS: pixels <= write_data[0+:`FRINGETV_PIXELS_BITS];
        `FRINGETV_AT_PISTON: piston <= write_data[0+:`FRINGETV_PHASE_BITS];
        `FRINGETV_AT_THRESHOLD_PHASE: threshold[`FRINGETV_PHASE*TAU+:TAU] <= write_data[0+:TAU];
        `FRINGETV_AT_THRESHOLD_BACKGROUND: threshold[`FRINGETV_BACKGROUND*TAU+:TAU] <= write_data[0+:TAU];
        `FRINGETV_AT_THRESHOLD_MODULATION: threshold[`FRINGETV_MODULATION*TAU+:TAU] <= write_data[0+:TAU];
        `FRINGETV_AT_STIFFNESS_PHASE: stiffness[`FRINGETV_PHASE*KAPPA+:KAPPA] <= write_data[0+:KAPPA];
        `FRINGETV_AT_STIFFNESS_BACKGROUND: stiffness[`FRINGETV_BACKGROUND*KAPPA+:KAPPA] <= write_data[0+:KAPPA];
        `FRINGETV_AT_STIFFNESS_MODULATION: stiffness[`FRINGETV_MODULATION*KAPPA+:KAPPA] <= write_data[0+:KAPPA];
        `FRINGETV_AT_LOW: low <= write_data[0+:`FRINGETV_CODE_BITS];
        `FRINGETV_AT_HIGH: high <= write_data[0+:`FRINGETV_CODE_BITS];
        `FRINGETV_AT_SHIFT: shift <= write_data[0+:`FRINGETV_SHIFT_BITS];
        default: ;
      endcase
    end
    if (rst) {columns, rows, iterations, soft_iterations, pixels, piston, threshold, stiffness, low, high, shift} <= 0;
  end

  always @* begin
    read_data = 0;
    case (read_address)
      `FRINGETV_AT_COLUMNS: read_data[0+:SIZE] = columns;
      `FRINGETV_AT_ROWS: read_data[0+:SIZE] = rows;
      `FRINGETV_AT_ITERATIONS: read_data[0+:SIZE] = iterations;
      `FRINGETV_AT_SOFT: read_data[0+:SIZE] = soft_iterations;
      `FRINGETV_AT_PIXELS: read_data[0+:`FRINGETV_PIXELS_BITS] = pixels;
      `FRINGETV_AT_PISTON: read_data[0+:`FRINGETV_PHASE_BITS] = piston;
      `FRINGETV_AT_THRESHOLD_PHASE: read_data[0+:TAU] = threshold[`FRINGETV_PHASE*TAU+:TAU];
      `FRINGETV_AT_THRESHOLD_BACKGROUND: read_data[0+:TAU] = threshold[`FRINGETV_BACKGROUND*TAU+:TAU];
      `FRINGETV_AT_THRESHOLD_MODULATION: read_data[0+:TAU] = threshold[`FRINGETV_MODULATION*TAU+:TAU];
      `FRINGETV_AT_STIFFNESS_PHASE: read_data[0+:KAPPA] = stiffness[`FRINGETV_PHASE*KAPPA+:KAPPA];
      `FRINGETV_AT_STIFFNESS_BACKGROUND: read_data[0+:KAPPA] = stiffness[`FRINGETV_BACKGROUND*KAPPA+:KAPPA];
      `FRINGETV_AT_STIFFNESS_MODULATION: read_data[0+:KAPPA] = stiffness[`FRINGETV_MODULATION*KAPPA+:KAPPA];
      `FRINGETV_AT_LOW: read_data[0+:`FRINGETV_CODE_BITS] = low;
      `FRINGETV_AT_HIGH: read_data[0+:`FRINGETV_CODE_BITS] = high;
      `FRINGETV_AT_SHIFT: read_data[0+:`FRINGETV_SHIFT_BITS] = shift;
      default: ;
    endcase
  end
endmodule

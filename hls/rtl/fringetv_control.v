`include "fringetv.vh"

// The registers that start a pass and say how it went.
module fringetv_control #(
    parameter CASCADE = 4,
    parameter MAX_COLUMNS = 1024
) (
    input wire clk,
    input wire bus_rst,
    output reg rst,  // of everything but the bus and the settings
    input wire write,
    input wire [`FRINGETV_ADDRESS_BITS-1:0] write_address,
    input wire [`FRINGETV_REGISTER_BITS-1:0] write_data,
    input wire [`FRINGETV_ADDRESS_BITS-1:0] read_address,
    output reg [`FRINGETV_REGISTER_BITS-1:0] read_data,
    input wire settings_in_range,
    output reg start,
    output reg busy,
    input wire word_taken,
    input wire last_word_given,
    input wire dropping,
    input wire state_early_last,
    input wire state_late_last,
    input wire pixels_early_last,
    input wire pixels_late_last
);
  wire commanded = write && write_address == `FRINGETV_AT_CONTROL;
  wire start_asked = commanded && write_data[`FRINGETV_CONTROL_START];
  wire reset_asked = commanded && write_data[`FRINGETV_CONTROL_RESET];
  wire starting = start_asked && !busy && settings_in_range;
  wire setting_written = write && write_address >= `FRINGETV_AT_COLUMNS;

  reg done, given, counting;
  reg [`FRINGETV_REGISTER_BITS-1:0] clocks, errors, raised;
  wire [`FRINGETV_REGISTER_BITS-1:0] cleared = write && write_address == `FRINGETV_AT_STATUS ? write_data : 0;

  always @* begin
    raised = 0;
    raised[`FRINGETV_STATUS_STATE_EARLY_LAST] = state_early_last;
    raised[`FRINGETV_STATUS_STATE_LATE_LAST] = state_late_last;
    raised[`FRINGETV_STATUS_PIXELS_EARLY_LAST] = pixels_early_last;
    raised[`FRINGETV_STATUS_PIXELS_LATE_LAST] = pixels_late_last;
    raised[`FRINGETV_STATUS_REFUSED] = (start_asked && !starting) || (setting_written && busy);
  end

  always @(posedge clk) begin
    rst <= bus_rst || reset_asked;
    start <= starting;
    errors <= (errors & ~cleared | raised) & `FRINGETV_ERRORS;
    if (counting || (word_taken && !given)) {counting, clocks} <= {1'b1, clocks + 1'b1};
    if (last_word_given) {counting, given} <= 2'b01;
    if (given && !dropping) {busy, done, given} <= 3'b010;
    if (start_asked && !busy) done <= 0;
    if (starting) begin
      busy <= 1;
      clocks <= 0;
    end
    if (rst) {start, busy, done, given, counting, clocks, errors} <= 0;
  end

  always @* begin
    case (read_address)
      `FRINGETV_AT_ID: read_data = `FRINGETV_CORE_ID;
      `FRINGETV_AT_CASCADE: read_data = CASCADE;
      `FRINGETV_AT_MAX_COLUMNS: read_data = MAX_COLUMNS;
      `FRINGETV_AT_CLOCKS: read_data = clocks;
      `FRINGETV_AT_STATUS: begin
        read_data = errors;
        read_data[`FRINGETV_STATUS_BUSY] = busy;
        read_data[`FRINGETV_STATUS_DONE] = done;
      end
      default: read_data = 0;
    endcase
  end
endmodule

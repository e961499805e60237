"""What every pipeline needs around it: a valid bit, and a way past it for the rest of the pixel."""

from hls.generator.pipelines import Pipeline


def wrapped(pipeline: Pipeline) -> str:
    name = pipeline.name
    declared = "".join(f"    input wire [{bits - 1}:0] {port},\n" for port, bits in pipeline.inputs.items())
    connected = ", ".join(f".{port}({port})" for port in ("clk", *pipeline.inputs, "out"))
    return f"""\
module fringetv_hls_{name} #(
    parameter CARRIED = 1
) (
    input wire clk,
    input wire rst,
    input wire in_valid,
    input wire [CARRIED-1:0] in_carried,
{declared}\
    output wire out_valid,
    output wire [CARRIED-1:0] out_carried,
    output wire [{pipeline.output_bits - 1}:0] out
);
  fringetv_delay #(.WIDTH(CARRIED), .CLOCKS({pipeline.clocks})) delay (
      .clk(clk), .rst(rst), .in_valid(in_valid), .in_data(in_carried), .out_valid(out_valid), .out_data(out_carried));

  fringetv_xls_{name} pipeline ({connected});
endmodule

{pipeline.verilog}"""

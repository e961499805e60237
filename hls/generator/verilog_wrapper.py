"""What a row of pipelines needs around it: a valid bit, and a way past it for the rest of the pixel."""

from hls.generator.pipelines import Pipeline, latency


def wrapped(name: str, pipelines: list[Pipeline]) -> str:
    declared, instances, result = "", "", None
    for pipeline in pipelines:
        wires = {port: port for port in pipeline.inputs}
        if result:
            wires[next(iter(wires))] = result
        own = [port for port, wire in wires.items() if wire != result]
        declared += "".join(f"    input wire [{pipeline.inputs[port] - 1}:0] {port},\n" for port in own)
        result = f"{pipeline.module}_out"
        connected = ", ".join(f".{port}({wire})" for port, wire in {"clk": "clk", **wires, "out": result}.items())
        instances += f"  wire [{pipeline.output_bits - 1}:0] {result};\n"
        instances += f"  {pipeline.module} {pipeline.module}_pipeline ({connected});\n\n"
    modules = "\n".join(pipeline.verilog for pipeline in pipelines)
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
    output wire [{pipelines[-1].output_bits - 1}:0] out
);
  fringetv_delay #(.WIDTH(CARRIED), .CLOCKS({latency(pipelines)})) delay (
      .clk(clk), .rst(rst), .in_valid(in_valid), .in_data(in_carried), .out_valid(out_valid), .out_data(out_carried));

{instances}\
  assign out = {result};
endmodule

{modules}"""

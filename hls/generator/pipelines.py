"""XLS turns each DSLX function into a pipeline that takes a pixel every clock and never stops."""

import re
from pathlib import Path
from typing import NamedTuple

import xls

# XLS has no delay model of an FPGA. In that of the sky130 cell library, this period gives a wide multiplier a clock to
# itself and chains about two adders, which is what an FPGA does at 100 MHz.
DELAY_MODEL = "sky130"
PERIOD_PS = 1600


class Function(NamedTuple):
    file: str
    name: str
    period_ps: int = PERIOD_PS


FUNCTIONS = {
    "advance": Function("advance", "advance"),
    "locate": Function("scale", "locate"),
    "scale": Function("scale", "scale"),
    "gradient": Function("gradient", "gradient"),
    "shrink": Function("shrink", "shrink"),
    "store": Function("store", "store"),
    "data_term": Function("data_term", "data_term"),
    "flux": Function("source", "flux"),
    "source": Function("source", "source"),
    "reciprocal": Function("reciprocal", "reciprocal"),
    "first_sweep": Function("jacobi_sweep", "first_sweep"),
    "jacobi_sweep": Function("jacobi_sweep", "jacobi_sweep"),
    "update": Function("update", "update_fields"),
}


class Pipeline(NamedTuple):
    name: str
    verilog: str
    inputs: dict[str, int]  # each port's bits
    output_bits: int
    clocks: int


def compile_pipeline(name: str, dslx: Path) -> Pipeline:
    function = FUNCTIONS[name]
    ir = xls.c_api.convert_dslx_path_to_ir(str(dslx / f"{function.file}.x"), additional_search_paths=[str(dslx)])
    package = xls.Package.parse_ir(xls.optimize_ir(ir, xls.mangle_dslx_name(function.file, function.name)))
    verilog = package.schedule_and_codegen(
        generator="pipeline",
        module_name=f"fringetv_xls_{name}",
        with_delay_model=True,
        delay_model=DELAY_MODEL,
        clock_period_ps=function.period_ps,
        minimize_clock_on_failure=True,
        recover_after_minimizing_clock=True,
        flop_inputs=False,
        flop_outputs=True,
        use_system_verilog=False,
    ).get_verilog_text()
    ports = {port: int(top) + 1 for top, port in re.findall(r"^  (?:in|out)put wire \[(\d+):0\] (\w+)", verilog, re.M)}
    output_bits = ports.pop("out")
    return Pipeline(name, verilog, ports, output_bits, clocks=verilog.count("always @ (posedge clk)"))

`include "fringetv.vh"

// The AXI4-Lite handshakes, one access at a time.
module fringetv_lite (
    input wire clk,
    input wire rst,
    input wire awvalid,
    input wire wvalid,
    output reg write,  // AWREADY and WREADY: the address and the data on the bus are taken in this clock
    output reg bvalid,
    input wire bready,
    input wire arvalid,
    output wire arready,
    input wire [`FRINGETV_REGISTER_BITS-1:0] addressed,  // the register at ARADDR
    output reg [`FRINGETV_REGISTER_BITS-1:0] rdata,
    output reg rvalid,
    input wire rready
);
  assign arready = !rvalid;

  always @(posedge clk) begin
    write <= awvalid && wvalid && !write && !bvalid;
    bvalid <= write || (bvalid && !bready);
    rvalid <= rvalid ? !rready : arvalid;
    if (arready) rdata <= addressed;
    if (rst) begin
      write <= 0;
      bvalid <= 0;
      rvalid <= 0;
    end
  end
endmodule

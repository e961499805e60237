// The Verilated core, with an AXI4-Lite manager and the stream ends of its DMA channels. verilated.py is its other half.

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "Vfringetv_core.h"
#include "verilated.h"

namespace {

constexpr uint64_t WORD_BYTES = sizeof(Vfringetv_core::s_axis_state_tdata);
constexpr uint64_t PIXEL_BEAT_BYTES = sizeof(Vfringetv_core::s_axis_pixels_tdata);
constexpr double BURST_BEATS = 16;  // how far a channel that was held up may catch up at full speed
constexpr int RESET_CLOCKS = 16;    // what Vivado's reset block gives
constexpr int LITE_PATIENCE = 64;   // clocks for one register access
constexpr int SETTLING_CLOCKS = 64;
constexpr int JUNK = 0xA5;

// The stream end of one DMA channel.
struct Port {
  uint8_t *data;
  uint64_t length;    // of the transfer, in bytes
  uint64_t position;  // the bytes moved
  uint64_t limit;     // no beat begins at or beyond this
  double pace;        // the beats that the memory gives or takes in a clock
  double credit;
  int32_t active;
  int32_t overrun;  // the buffer filled before TLAST

  bool offers() {
    credit = std::min(credit + pace, BURST_BEATS);
    return active && position < limit && credit >= 1;
  }

  uint64_t next_beat(uint64_t width) const { return std::min(width, length - position); }

  void advance(uint64_t bytes) {
    position += bytes;
    credit -= 1;
    active = position < length;
  }

  // Puts the next beat on the bus, and gives the number of its bytes that count.
  uint64_t present(void *tdata, uint64_t width, CData &tvalid, CData &tlast) {
    tvalid = offers();
    const uint64_t bytes = tvalid ? next_beat(width) : 0;
    std::memset(tdata, JUNK, width);
    if (tvalid) std::memcpy(tdata, data + position, bytes);
    tlast = position + bytes == length;
    return bytes;
  }
};

struct Context : VerilatedContext {
  Context() {
    threads(1);
    randReset(2);  // registers wake up random, so that a missing reset shows
    randSeed(1);
  }
};

struct LiteHandshakes {
  bool aw, w, b, ar, r;
  uint32_t rdata;
};

struct Simulation {
  Context context;
  Vfringetv_core core{&context};
  Port ports[3] = {};  // state in, pixels in, state out
  uint64_t quiet = 0;  // clocks since anything happened

  Simulation() {
    core.s_axi_awvalid = core.s_axi_wvalid = core.s_axi_arvalid = 0;
    core.s_axi_bready = core.s_axi_rready = 1;
    core.s_axi_wstrb = 0xF;
    core.aresetn = 0;
    for (int i = 0; i < RESET_CLOCKS; ++i) tick();
    core.aresetn = 1;
  }

  LiteHandshakes tick() {
    Port &state = ports[0], &pixels = ports[1], &out = ports[2];
    const uint64_t state_bytes =
        state.present(core.s_axis_state_tdata.data(), WORD_BYTES, core.s_axis_state_tvalid, core.s_axis_state_tlast);
    const uint64_t pixel_bytes = pixels.present(&core.s_axis_pixels_tdata, PIXEL_BEAT_BYTES, core.s_axis_pixels_tvalid,
                                                core.s_axis_pixels_tlast);
    core.s_axis_pixels_tkeep = (1 << pixel_bytes) - 1;
    core.m_axis_state_tready = out.offers();
    core.aclk = 0;
    core.eval();

    ++quiet;
    if (core.s_axis_state_tvalid && core.s_axis_state_tready) state.advance(state_bytes), quiet = 0;
    if (core.s_axis_pixels_tvalid && core.s_axis_pixels_tready) pixels.advance(pixel_bytes), quiet = 0;
    if (core.m_axis_state_tvalid && core.m_axis_state_tready) receive(out), quiet = 0;
    const LiteHandshakes lite{core.s_axi_awvalid && core.s_axi_awready,
                              core.s_axi_wvalid && core.s_axi_wready,
                              core.s_axi_bvalid != 0,
                              core.s_axi_arvalid && core.s_axi_arready,
                              core.s_axi_rvalid != 0,
                              core.s_axi_rdata};
    core.aclk = 1;
    core.eval();
    if (lite.aw) core.s_axi_awvalid = 0;
    if (lite.w) core.s_axi_wvalid = 0;
    if (lite.ar) core.s_axi_arvalid = 0;
    return lite;
  }

  void receive(Port &out) {
    const uint64_t kept = __builtin_popcount(core.m_axis_state_tkeep), bytes = out.next_beat(kept);
    std::memcpy(out.data + out.position, core.m_axis_state_tdata.data(), bytes);
    out.advance(bytes);
    out.overrun = bytes < kept || (!out.active && !core.m_axis_state_tlast);
    if (core.m_axis_state_tlast) out.active = 0;
  }
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

Simulation *simulation_new() { return new Simulation; }

void simulation_delete(Simulation *s) {
  Verilated::threadContextp(&s->context);  // Verilator's destructors look for the context of the calling thread
  delete s;
}

Port *simulation_port(Simulation *s, int index) { return &s->ports[index]; }

void simulation_wake(Simulation *s) { s->quiet = 0; }

// Runs for `clocks`, or until nothing more can happen: no beat for `latency` clocks, or no transfer under way.
void simulation_run(Simulation *s, uint64_t clocks, uint64_t latency) {
  for (uint64_t i = 0; i < clocks; ++i) {
    const bool transferring = s->ports[0].active || s->ports[1].active || s->ports[2].active;
    if (s->quiet > (transferring ? latency : SETTLING_CLOCKS)) return;
    s->tick();
  }
}

// These two give -1 if the core does not answer.
int64_t simulation_read(Simulation *s, uint32_t address) {
  s->core.s_axi_araddr = address;
  s->core.s_axi_arvalid = 1;
  for (int i = 0; i < LITE_PATIENCE; ++i) {
    if (const LiteHandshakes lite = s->tick(); lite.r) return lite.rdata;
  }
  return -1;
}

int64_t simulation_write(Simulation *s, uint32_t address, uint32_t value) {
  s->core.s_axi_awaddr = address;
  s->core.s_axi_wdata = value;
  s->core.s_axi_awvalid = s->core.s_axi_wvalid = 1;
  s->quiet = 0;
  for (int i = 0; i < LITE_PATIENCE; ++i) {
    if (s->tick().b) return 0;
  }
  return -1;
}

}  // extern "C"
#pragma GCC visibility pop

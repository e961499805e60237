# What differs between the two families of processing system, for a fabric clock of `mhz`.
#
# The state is read through one memory port and written through another, which reach the memory controller by separate
# paths (HP0 and HP1 of a Zynq-7000 would share one).
proc family {name mhz} {
    switch $name {
        zynq {
            return [dict create \
                ip          processing_system7 \
                automation  {make_external "FIXED_IO, DDR" apply_board_preset 1 Master Disable Slave Disable} \
                properties  [list \
                    PCW_USE_M_AXI_GP0 1 \
                    PCW_USE_S_AXI_HP0 1 \
                    PCW_USE_S_AXI_HP2 1 \
                    PCW_FPGA0_PERIPHERAL_FREQMHZ $mhz] \
                clock       FCLK_CLK0 \
                reset       FCLK_RESET0_N \
                port_clocks {M_AXI_GP0_ACLK S_AXI_HP0_ACLK S_AXI_HP2_ACLK} \
                control     M_AXI_GP0 \
                read        {port S_AXI_HP0 segment S_AXI_HP0/HP0_DDR_LOWOCM} \
                write       {port S_AXI_HP2 segment S_AXI_HP2/HP2_DDR_LOWOCM} \
                base        0x40000000]
        }
        zynqmp {
            # pynq 3 applies the clock's divisors to IOPLL, whichever PLL they were worked out for.
            return [dict create \
                ip          zynq_ultra_ps_e \
                automation  {apply_board_preset 1} \
                properties  [list \
                    PSU__USE__M_AXI_GP0 1 \
                    PSU__USE__M_AXI_GP1 0 \
                    PSU__USE__M_AXI_GP2 0 \
                    PSU__USE__S_AXI_GP2 1 \
                    PSU__USE__S_AXI_GP4 1 \
                    PSU__CRL_APB__PL0_REF_CTRL__SRCSEL IOPLL \
                    PSU__CRL_APB__PL0_REF_CTRL__FREQMHZ $mhz] \
                clock       pl_clk0 \
                reset       pl_resetn0 \
                port_clocks {maxihpm0_fpd_aclk saxihp0_fpd_aclk saxihp2_fpd_aclk} \
                control     M_AXI_HPM0_FPD \
                read        {port S_AXI_HP0_FPD segment SAXIGP2/HP0_DDR_LOW} \
                write       {port S_AXI_HP2_FPD segment SAXIGP4/HP2_DDR_LOW} \
                base        0xA0000000]
        }
        default {
            error "there is no family $name in families.tcl"
        }
    }
}

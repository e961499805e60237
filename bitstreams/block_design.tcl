# The block design. The driver finds core, state_dma and pixel_dma by name.
#
#   memory -> state_dma -> core -> state_dma -> memory
#   memory -> pixel_dma -> core

proc configure {cell properties} {
    set settings {}
    dict for {name value} $properties {
        lappend settings CONFIG.$name $value
    }
    set_property -dict $settings [get_bd_cells $cell]
}

# `ip` may leave out the version, and then means the one in this Vivado.
proc add_ip {cell ip {properties {}}} {
    create_bd_cell -type ip -vlnv xilinx.com:ip:$ip $cell
    if {[dict size $properties]} {
        configure $cell $properties
    }
}

proc connect_bus {from to} {
    connect_bd_intf_net [get_bd_intf_pins $from] [get_bd_intf_pins $to]
}

proc fan_out {from pins} {
    foreach pin $pins {
        connect_bd_net [get_bd_pins $from] [get_bd_pins $pin]
    }
}

proc add_cells {board family} {
    set ip [dict get $family ip]
    add_ip ps $ip
    apply_bd_automation -rule xilinx.com:bd_rule:$ip -config [dict get $family automation] [get_bd_cells ps]
    configure ps [dict get $family properties]

    create_bd_cell -type module -reference fringetv_core core
    configure core [list CASCADE [dict get $board cascade] MAX_COLUMNS [dict get $board columns]]

    # The default length of 14 bits would hold 1,023 pixels. pynq's driver binds to version 7.1 only.
    set direct {c_include_sg 0 c_sg_include_stscntrl_strm 0 c_sg_length_width 26 c_include_mm2s 1 c_mm2s_burst_size 64}
    add_ip state_dma axi_dma:7.1 [dict merge $direct {
        c_m_axi_mm2s_data_width 128 c_m_axis_mm2s_tdata_width 128
        c_include_s2mm 1 c_m_axi_s2mm_data_width 128 c_s2mm_burst_size 64
    }]
    add_ip pixel_dma axi_dma:7.1 [dict merge $direct {
        c_m_axi_mm2s_data_width 32 c_m_axis_mm2s_tdata_width 32
        c_include_s2mm 0
    }]

    add_ip reset_block proc_sys_reset
}

# An interconnect from each of the managers to each of the subordinates, all on the one clock.
proc join_buses {cell family managers subordinates} {
    add_ip $cell axi_interconnect:2.1 [list NUM_SI [llength $managers] NUM_MI [llength $subordinates]]
    set prefixes [list $cell/]
    foreach {side pins} [list S $managers M $subordinates] {
        set index -1
        foreach pin $pins {
            set prefix [format %s/%s%02d_ $cell $side [incr index]]
            connect_bus $pin ${prefix}AXI
            lappend prefixes $prefix
        }
    }
    foreach prefix $prefixes {
        fan_out ps/[dict get $family clock] ${prefix}ACLK
        fan_out reset_block/peripheral_aresetn ${prefix}ARESETN
    }
}

proc connect_cells {family} {
    connect_bus state_dma/M_AXIS_MM2S core/s_axis_state
    connect_bus pixel_dma/M_AXIS_MM2S core/s_axis_pixels
    connect_bus core/m_axis_state state_dma/S_AXIS_S2MM

    join_buses control_bus $family ps/[dict get $family control] {core/s_axi state_dma/S_AXI_LITE pixel_dma/S_AXI_LITE}
    join_buses read_bus $family {state_dma/M_AXI_MM2S pixel_dma/M_AXI_MM2S} ps/[dict get $family read port]
    join_buses write_bus $family state_dma/M_AXI_S2MM ps/[dict get $family write port]

    set clocked {
        core/aclk reset_block/slowest_sync_clk
        state_dma/s_axi_lite_aclk state_dma/m_axi_mm2s_aclk state_dma/m_axi_s2mm_aclk
        pixel_dma/s_axi_lite_aclk pixel_dma/m_axi_mm2s_aclk
    }
    foreach pin [dict get $family port_clocks] {
        lappend clocked ps/$pin
    }
    fan_out ps/[dict get $family clock] $clocked
    fan_out ps/[dict get $family reset] reset_block/ext_reset_in
    fan_out reset_block/peripheral_aresetn {core/aresetn state_dma/axi_resetn pixel_dma/axi_resetn}
}

proc assign_addresses {family} {
    foreach {segment offset range} {
        core/s_axi/reg0          0x00000 0x01000
        state_dma/S_AXI_LITE/Reg 0x10000 0x10000
        pixel_dma/S_AXI_LITE/Reg 0x20000 0x10000
    } {
        assign_bd_address -offset [format 0x%08X [expr {[dict get $family base] + $offset}]] -range $range \
            -target_address_space [get_bd_addr_spaces ps/Data] [get_bd_addr_segs $segment]
    }
    foreach {space direction} {state_dma/Data_MM2S read pixel_dma/Data_MM2S read state_dma/Data_S2MM write} {
        assign_bd_address -target_address_space [get_bd_addr_spaces $space] \
            [get_bd_addr_segs ps/[dict get $family $direction segment]]
    }
}

proc block_design {name board} {
    set family [family [dict get $board family] [dict get $board mhz]]
    create_bd_design $name
    add_cells $board $family
    connect_cells $family
    assign_addresses $family
    validate_bd_design
    save_bd_design
}

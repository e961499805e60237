# Runs build.tcl with stand-ins for Vivado, each of which prints its call as one line of tab-separated words.
# A command that is not listed here fails, as a misspelt one would in Vivado.
#
#   tclsh stand_ins.tcl BUILD_SCRIPT BOARD [ANSWER VALUE]...

set answers [dict merge {board_parts vendor:board:part0:1.0 PROGRESS 100% max 0.25 min 0.02} [lrange $argv 2 end]]

proc stand_in {name {body {}}} {
    proc $name args "puts \[join \[list $name {*}\$args\] \\t\]\n$body"
}

proc write_empty {path} {
    file mkdir [file dirname $path]
    close [open $path w]
}

foreach name {
    add_files apply_bd_automation assign_bd_address connect_bd_intf_net connect_bd_net create_bd_cell create_bd_design
    launch_runs open_run report_timing_summary report_utilization save_bd_design set_property update_compile_order
    validate_bd_design
} {
    stand_in $name
}

# An object is its name.
foreach name {get_bd_addr_segs get_bd_addr_spaces get_bd_cells get_bd_intf_pins get_bd_pins get_files get_runs} {
    proc $name {object} {return $object}
}
proc current_project {} {return project}
proc current_fileset {} {return sources_1}
proc get_board_parts {args} {dict get $::answers board_parts}
proc get_timing_paths {_ kind args} {expr {[dict get $::answers $kind] eq "" ? "" : $kind}}
proc get_property {name object} {dict get $::answers [expr {$name eq "SLACK" ? $object : $name}]}

stand_in create_project {lassign $args _ ::project ::project_folder}
stand_in make_wrapper {return ${::project}_wrapper.v}
stand_in generate_target {
    write_empty $::project_folder/$::project.gen/sources_1/bd/$::project/hw_handoff/$::project.hwh
}
stand_in wait_on_run {write_empty $::project_folder/$::project.runs/impl_1/${::project}_wrapper.bit}

lassign $argv script argv
source $script

# Routes a placed design down to wires, in tclsh or in any tool that embeds Tcl.
package require gridlane

# Not every host sets [info script], so the folder may be given.
set here [expr {[info exists env(DESIGN)] ? $env(DESIGN) : [file dirname [info script]]}]

proc show {name value} { puts "$name: $value" }

set design [gridlane::load_design $here/mac.def [list $here/tech.lef $here/cells.lef]]
set routed [gridlane::route_design $design -threads 2 -log show -statistics show]
gridlane::verify_routed_design $routed
gridlane::save_routed_design $routed mac.routed.def

foreach wire [gridlane::get_routed_design_wires $routed clk] {
    lassign $wire x0 y0 x1 y1 layer
    puts "clk: ($x0, $y0) to ($x1, $y1) on [gridlane::get_routed_design_layer_name $routed $layer]"
}
gridlane::free $routed $design

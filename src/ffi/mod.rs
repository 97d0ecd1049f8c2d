//! The C ABI. It checks and converts arguments, and holds no algorithm.
//!
//! The header follows the order of the modules below, and each `// == … ==` begins a section of it.

#![allow(unsafe_code, non_camel_case_types)]

mod handle;
mod loading;
mod pointers;
mod table;

// == Statuses ==
mod status;

// == Options, progress and statistics ==
mod options;
mod statistics;

// == The nets of any object, by name and by number ==
mod net_names;

// == Global routing: the grid and its nets ==
mod geometry;
mod grid;
mod nets;

// == Global routing: reading a grid as it stands ==
mod grid_view;

// == Global routing: routing a grid, and the result ==
mod routing;

// == Edits with undo ==
mod edit;

// == Congestion without routing ==
mod estimate;

// == Gate arrays ==
mod gate_array;
mod polycell_layout;

// == Placed designs and route guides ==
mod design;
mod design_guides;

// == A design's whole technology and layout, from your own database ==
mod design_database;
mod design_metal;

// == Detailed routing and design-rule checking ==
mod routed_design;
mod rules;

// == Routing slice by slice, for your own placer ==
mod slice_router;

// == Placement ==
mod circuit;
mod placement;

// == Channel routing ==
mod channel;
mod channel_routing;

// == Route counting ==
mod board;
mod counts;

// == Length-matched buses ==
mod bus;
mod bus_routing;

// == Printed circuit boards, and their length rules ==
mod pcb;
mod pcb_rules;

// == Printed circuit boards: routing one, and the result ==
mod pcb_routing;

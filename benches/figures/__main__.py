"""Prints the tables of docs/performance.md as Markdown. benches/README.md says where to get the inputs."""

import argparse
import sys
import tempfile
from pathlib import Path

from . import boards, channels, edits, grids, inputs, layouts, methods, placement
from .bench import Bench, BenchmarkError

# Each section's name on the command line, its heading, and the function that yields its tables.
SECTIONS = {
    "detail": ("Detailed routing", layouts.detailed_routing),
    "global": ("Global routing", grids.global_routing),
    "scale": ("Global routing at scale", grids.scale),
    "ten-million": ("Ten million nets", grids.ten_million_nets),
    "guides": ("Route guides", layouts.route_guides),
    "pcb": ("Printed circuit boards", boards.printed_circuit_boards),
    "bus": ("Bus routing", boards.bus_routing),
    "channel": ("Channel routing", channels.channel_routing),
    "count": ("Route counting", boards.route_counting),
    "edits": ("Edits", edits.edits),
    "objectives": ("Objectives", methods.objectives),
    "hierarchy": ("Hierarchical routing", methods.hierarchical_routing),
    "estimate": ("Congestion estimate", methods.congestion_estimate),
    "place": ("Placement and slices", placement.placement_and_slices),
}


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).absolute()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m benches.figures", description=__doc__)
    add = parser.add_argument
    add("program", type=existing, help="the gridlane program")
    add("sections", nargs="*", metavar="section", help=f"any of {', '.join(SECTIONS)} (default: all)")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--inputs", type=existing, metavar="FOLDER", help="the folder of public inputs")
    source.add_argument("--small", action="store_true", help="run once, on tiny stand-ins for the inputs")
    add("--fastroute", type=existing, metavar="PROGRAM", help="also time this FastRoute 4.1")
    add("--tritonroute", type=existing, metavar="PROGRAM", help="also time this TritonRoute")
    add(
        "--compare-on",
        default="gcd,ispd18_test1,uart",
        metavar="DESIGN,…",
        help="the designs for TritonRoute and for the comparison of efforts (default: %(default)s)",
    )
    add("--plots", type=Path, metavar="FOLDER", help="draw speed against wirelength into this folder")
    add("--repeats", type=int, default=3, metavar="N", help="take the fastest of N runs (default: 3)")
    arguments = parser.parse_intermixed_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name}; choose from {', '.join(SECTIONS)}")
    for name in arguments.compare_on.split(","):
        if name not in inputs.DESIGN_LAYERS:
            parser.error(f"there is no design {name}; choose from {', '.join(inputs.DESIGN_LAYERS)}")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    return arguments


def print_figures(arguments: argparse.Namespace, scratch: Path) -> None:
    compared = arguments.compare_on.split(",")
    bench = Bench(
        program=arguments.program,
        inputs=inputs.SmallInputs() if arguments.small else inputs.Inputs(arguments.inputs, compared),
        scratch=scratch,
        is_small=arguments.small,
        repeats=1 if arguments.small else arguments.repeats,
        fastroute=arguments.fastroute,
        tritonroute=arguments.tritonroute,
        plots=arguments.plots,
    )
    if bench.plots:
        bench.plots.mkdir(parents=True, exist_ok=True)
    print(bench.method(), end="\n\n", flush=True)
    for name in arguments.sections or SECTIONS:
        heading, tables = SECTIONS[name]
        print(f"## {heading}", end="\n\n", flush=True)
        for table in tables(bench):
            if table.rows:
                print(table.markdown(), end="\n\n", flush=True)


def main() -> None:
    arguments = parse_arguments()
    try:
        with tempfile.TemporaryDirectory(prefix="figures-") as scratch:
            print_figures(arguments, Path(scratch))
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()

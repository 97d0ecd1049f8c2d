"""The section on routing by slices, and on the placer that drives it."""

import math
from collections.abc import Iterator

from . import circuits
from .bench import EFFORTS, Bench, Run
from .circuits import Circuit
from .grids import route, write_problem
from .inputs import EXAMPLES
from .tables import Row, Table, ratio, rough

# A circuit is placed anew on a grid with this many times its sides, so that three quarters of the sites fill.
SIDE_FACTOR = 1.15
# It gets this many times the tracks of its richer direction, in both directions.
TRACK_FACTOR = 1.4


def placement_and_slices(bench: Bench) -> Iterator[Table]:
    yield Table(
        "`gridlane route --method slice` on one layer. Lengths are relative to those of the default method.",
        [_slices(bench, circuit) for circuit in bench.inputs.circuits("ibm01", "ibm02", "ibm04")],
    )
    shuffles = bench.size(4, 1)
    yield Table(
        "`gridlane place`, where each tile that holds a pin is a cell. Lengths are the range over "
        f"{shuffles} shuffles, relative to a default routing of the circuit's own placement on one layer.",
        [_placed_anew(bench, circuit, shuffles) for circuit in bench.inputs.circuits("ibm01", "ibm04")],
    )
    path = EXAMPLES / "adder.json" if bench.is_small else bench.generate("largest.json", "circuit")
    runs = {effort: bench.gridlane("place", path, "--effort", effort) for effort in EFFORTS}
    yield Table(
        f"`gridlane place` on a generated circuit of {runs['fast']['connections']:,} connections.",
        [{"effort": f"`{effort}`"} | _placement(run) for effort, run in runs.items()],
    )
    sizes = bench.size((5000, 50000), (100,))
    paths = [bench.generate(f"cells-{cells}.json", "circuit", cells) for cells in sizes]
    yield Table(
        "Larger circuits of the same recipe, at the default effort.",
        [_placement(bench.gridlane("place", path)) for path in paths],
    )


def _placement(run: Run) -> Row:
    return {
        "placed cells": run["placed_cells"],
        "unplaced": run["unplaced_cells"],
        "length": run["length"],
        "vias": run["vias"],
        "overflow": run["overflow"],
        "seconds": rough(run.seconds),
    }


def _slices(bench: Bench, circuit: Circuit) -> Row:
    problem = write_problem(bench, circuit, 1)
    default_length = route(bench, problem)["length"]
    cleaned = route(bench, problem, "--method", "slice")
    alone = route(bench, problem, "--method", "slice", "--no-cleanup")
    unreserved = route(bench, problem, "--method", "slice", "--no-cleanup", "--no-reservation")
    return {
        "circuit": circuit.name,
        "alone: length": ratio(alone["length"], default_length),
        "alone: overflow": alone["overflow"],
        "the same with `--no-reservation`": unreserved["overflow"],
        "cleaned up: length": ratio(cleaned["length"], default_length),
        "cleaned up: overflow": cleaned["overflow"],
        "seconds": rough(cleaned.seconds),
    }


def _placed_anew(bench: Bench, circuit: Circuit, shuffles: int) -> Row:
    grid = f"{math.ceil(SIDE_FACTOR * circuit.width)}x{math.ceil(SIDE_FACTOR * circuit.height)}"
    capacity = round(TRACK_FACTOR * max(circuit.tracks))
    runs = []
    for seed in range(shuffles):
        netlist = bench.write(f"{circuit.name}-{seed}.hgr", circuits.as_hmetis(circuit, seed))
        runs.append(bench.gridlane("place", netlist, "--grid", grid, "--capacity", capacity))
    lengths, own = ([run["length"] for run in runs], route(bench, write_problem(bench, circuit, 1))["length"])
    return {
        "circuit": circuit.name,
        "placed cells": min(run["placed_cells"] for run in runs),
        "`--grid`": grid,
        "`--capacity`": capacity,
        "length": f"{ratio(min(lengths), own)} to {ratio(max(lengths), own)}",
        "most overflow": max(run["overflow"] for run in runs),
        "mean seconds": rough(sum(run.seconds for run in runs) / shuffles),
    }

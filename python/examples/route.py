"""Routes a placed design down to wires, matches the buses of a KiCad board, and edits a grid.

python python/examples/route.py examples
"""

import logging
import sys
from pathlib import Path

import gridlane


def show(stage: str, fraction: float) -> None:
    if sys.stderr.isatty():
        print(f"\r{fraction:4.0%} {stage:40}", end="\n" if stage == "done" else "", file=sys.stderr)


def route_design(def_file: Path, lef_files: list[Path]) -> None:
    design = gridlane.Design.load(def_file, lef_files)
    routed = design.route(threads=2, effort="fast", progress=show)
    routed.verify()
    routed.save("routed.def")
    for wire in routed.wires(routed.net_name(0)):
        print(f"({wire.x0}, {wire.y0}) to ({wire.x1}, {wire.y1}) on {routed.layer_name(wire.layer)}")


def match_lane(board_file: Path) -> None:
    rules = gridlane.PcbRules()
    rules.add_group("lane", ["DQ*", "DM"], "length", tolerance=0.1)
    rules.add_pair("DQS_P", "DQS_N", "length", skew=0.025)
    routing = gridlane.Pcb.load(board_file).route(rules, progress=show)
    for net in routing.nets():
        name, verdict = routing.net_name(net), routing.verdict(net)
        print(f"{name:6} {verdict.length:.3f} mm {verdict.status} {routing.reason(net)}")
    routing.create_routed_pcb().save("routed.kicad_pcb")


def try_places_for_a_pin() -> None:
    problem = gridlane.Grid(10, 5, ["horizontal", "vertical"])
    problem.set_capacity(0, "horizontal", 1)
    problem.set_capacity(1, "vertical", 1)
    problem.add_nets({"clock": [(0, 2, 0), (9, 2, 0)], "data": [(6, 0, 0), (0, 4, 0)]})
    grid = problem.route().create_routed_grid()
    for column in range(1, grid.width):
        before = grid.statistic("cost")
        with grid.edit() as edit:
            grid.move_pin("data", grid.pins("data")[1], (column, 4, 0))
            grid.reroute()
            if grid.statistic("cost") >= before:
                edit.undo()
    print(f"the pin stays in column {grid.pins('data')[1].x}")


if __name__ == "__main__":
    logging.basicConfig(format="%(levelname)s: %(message)s")
    examples = Path(sys.argv[1] if len(sys.argv) > 1 else "examples")
    route_design(examples / "detail/mac.def", sorted(examples.glob("detail/*.lef")))
    match_lane(examples / "pcb/memory.kicad_pcb")
    try_places_for_a_pin()

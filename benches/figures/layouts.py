"""The sections on LEF/DEF designs: detailed routing and route guides."""

from collections.abc import Iterator
from dataclasses import replace

from . import peers
from .bench import EFFORTS, Bench, Run
from .inputs import Design
from .plot import Comparison, Total
from .tables import Row, Table, ratio, rough

TILED_DESIGN = "ispd18_test1"


def detailed_routing(bench: Bench) -> Iterator[Table]:
    designs = bench.inputs.designs()
    yield Table(
        "`gridlane detail`, from the placed design to wires.", [_ours(bench, each) for each in designs]
    )

    peer_runs = [(design, found[0]) for design in designs if (found := peers.tritonroute(bench, design))]
    yield Table(
        "TritonRoute on the guides of `gridlane guide`, whose time is not counted. "
        "`gridlane check` measures its result.",
        [_peer(design, run, _detail(bench, design)) for design, run in peer_runs],
    )

    if compared := [design for design in designs if design.is_compared]:
        efforts = [_total(effort, [_detail(bench, each, effort) for each in compared]) for effort in EFFORTS]
        peer = _total("TritonRoute", [run for _, run in peer_runs]) if peer_runs else None
        inputs = f"The sum over {', '.join(design.name for design in compared)}"
        comparison = Comparison("Detailed routing", inputs, "wire, µm", "violations", efforts, peer)
        if bench.plots:
            comparison.draw(bench.plots / "detail-speed.svg")
        yield Table(f"{inputs}, by effort.", comparison.rows())

    for design in bench.inputs.designs(TILED_DESIGN):
        across, up = bench.size((5, 2), (2, 1))
        placed = bench.generate("tiled.def", "tiled", design.placed, across, up)
        tiled = replace(design, name=f"{design.name}, {across * up} copies", placed=placed)
        one, many = _detail(bench, design), _detail(bench, tiled)
        yield Table(
            f"On {across * up} copies side by side, time grows {many.seconds / one.seconds:.1f} times "
            f"and memory {many.mebibytes / one.mebibytes:.1f} times.",
            [_ours(bench, design), _ours(bench, tiled)],
        )


def route_guides(bench: Bench) -> Iterator[Table]:
    designs = bench.inputs.designs()
    yield Table("`gridlane guide` with no options.", [_guides(bench, design) for design in designs])

    rows: list[Row] = []
    for design in designs:
        for source, guides in {"Gridlane": None, **design.other_guides}.items():
            if found := peers.tritonroute(bench, design, guides):
                run, first_pass = found
                row: Row = {"design": design.name, "guides from": source}
                rows.append(row | _quality(run) | {"violations after the first pass": first_pass})
    yield Table("What TritonRoute makes of the guides, as `gridlane check` measures it.", rows)


def _detail(bench: Bench, design: Design, effort: str = "balanced", threads: int = 1) -> Run:
    flags = ("--layers", design.layers, "--effort", effort, "-o", bench.scratch / "routed.def")
    return bench.gridlane("detail", *design.flags(), *flags, threads=threads)


def _faults(run: Run) -> int:
    """A net that is left unrouted counts as a violation, since it also makes the wire look short."""
    return int(run["violations"] + run["unrouted_nets"])


def _quality(run: Run) -> Row:
    return {
        "wire, µm": round(run["microns"]),
        "vias": run["vias"],
        "violations": _faults(run),
        "antenna nets": run["antenna_nets"],
    }


def _ours(bench: Bench, design: Design) -> Row:
    run = _detail(bench, design)
    return {
        "design": design.name,
        "nets": run["nets"],
        **_quality(run),
        "seconds": rough(run.seconds),
        "on two threads": rough(_detail(bench, design, threads=2).elapsed),
        "MiB": round(run.mebibytes),
    }


def _peer(design: Design, peer: Run, ours: Run) -> Row:
    return {
        "design": design.name,
        **_quality(peer),
        "seconds": rough(peer.seconds),
        "MiB": round(peer.mebibytes),
        "Gridlane: wire": ratio(ours["microns"], peer["microns"]),
        "Gridlane: vias": ratio(ours["vias"], peer["vias"]),
        "Gridlane: times as fast": rough(peer.seconds / ours.seconds),
    }


def _total(name: str, runs: list[Run]) -> Total:
    microns, vias = (sum(run[key] for run in runs) for key in ("microns", "vias"))
    return Total(name, sum(run.seconds for run in runs), microns, vias, sum(map(_faults, runs)))


def _guides(bench: Bench, design: Design) -> Row:
    run, _ = peers.write_guides(bench, design)
    return {
        "design": design.name,
        "nets": run["nets"],
        "gcells": f"{run['width']} \N{MULTIPLICATION SIGN} {run['height']}",
        "length in gcells": run["length"],
        "vias": run["vias"],
        "overflow": run["overflow"],
        "seconds": rough(run.seconds),
        "MiB": round(run.mebibytes),
    }

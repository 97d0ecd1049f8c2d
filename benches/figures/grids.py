"""The sections on global routing by the default method."""

from collections.abc import Iterator
from pathlib import Path

from . import circuits, peers
from .bench import EFFORTS, Bench, Run
from .circuits import Circuit
from .plot import Comparison, Total
from .tables import Row, Table, ratio, rough

SCALED_CIRCUIT = "ibm07"
SCALED_LAYERS = 6


def write_problem(bench: Bench, circuit: Circuit, layers: int) -> Path:
    path = bench.scratch / f"{circuit.name}-{layers}.gr"
    if not path.exists():
        path.write_text(
            circuits.as_labyrinth(circuit) if layers == 1 else circuits.as_ispd2008(circuit, layers)
        )
    return path


def routes_of(problem: Path, effort: str = "balanced") -> Path:
    return problem.with_suffix(f".{effort}")


def route(bench: Bench, problem: Path, *flags: object, effort: str = "balanced", threads: int = 1) -> Run:
    """Only a run with no flags leaves its routes at `routes_of`."""
    result = bench.scratch / "result" if flags else routes_of(problem, effort)
    return bench.gridlane("route", problem, "-o", result, "--effort", effort, *flags, threads=threads)


def global_routing(bench: Bench) -> Iterator[Table]:
    problems = {circuit.name: write_problem(bench, circuit, 2) for circuit in bench.inputs.circuits()}
    if not problems:
        return
    yield Table(
        "The ISPD 1998 circuits as placed for Labyrinth, in the ISPD 2008 format on two layers.",
        [{"circuit": name} | _ours(bench, path) | _peer(bench, path) for name, path in problems.items()],
    )
    paths = problems.values()
    efforts = [_total(effort, [route(bench, path, effort=effort) for path in paths]) for effort in EFFORTS]
    peer_runs = [run for path in paths if (run := peers.fastroute(bench, path))]
    peer = _total("FastRoute", peer_runs) if peer_runs else None
    inputs = f"The sum over {', '.join(problems)}"
    comparison = Comparison("Global routing", inputs, "length with vias", "overflow", efforts, peer)
    if bench.plots:
        comparison.draw(bench.plots / "global-speed.svg")
    yield Table(f"{inputs}, by effort.", comparison.rows())


def scale(bench: Bench) -> Iterator[Table]:
    for circuit in bench.inputs.circuits(SCALED_CIRCUIT):
        copies = [circuits.tiled(circuit, 1, 1), circuits.tiled(circuit, 5, 2)]
        paths = [write_problem(bench, copy, SCALED_LAYERS) for copy in copies]
        yield Table(
            f"One and ten copies of {circuit.name} on {SCALED_LAYERS} layers, with macros and long nets.",
            [_ours(bench, path, on_two_threads=True) | _peer(bench, path) for path in paths],
        )
        yield Table(
            "The same copies in the ISPD 2024 format, routed for that contest's score.",
            [_contest(bench, copy) for copy in copies],
        )


def ten_million_nets(bench: Bench) -> Iterator[Table]:
    for circuit in bench.inputs.circuits(SCALED_CIRCUIT):
        side = bench.size(15, 2)
        cap, nets = _write_contest(bench, circuits.tiled(circuit, side, side))
        run = route(bench, cap, "--nets", nets, threads=2)
        row: Row = {
            "nets": run["nets"],
            "tiles": f"{run['width']:,} \N{MULTIPLICATION SIGN} {run['height']:,}",
            "score": round(run["score"]),
            "seconds on two threads": rough(run.elapsed),
            "MiB": round(run.mebibytes),
        }
        yield Table(f"{side * side} copies of {circuit.name} in the ISPD 2024 format.", [row])


def _ours(bench: Bench, problem: Path, on_two_threads: bool = False) -> Row:
    run = route(bench, problem)
    row: Row = {"nets": run["nets"], "length with vias": run["wirelength"], "overflow": run["overflow"]}
    row["seconds"] = rough(run.seconds)
    if on_two_threads:
        row["on two threads"] = rough(route(bench, problem, threads=2).elapsed)
    return row | {"MiB": round(run.mebibytes)}


def _peer(bench: Bench, problem: Path) -> Row:
    if not (peer := peers.fastroute(bench, problem)):
        return {}
    ours = route(bench, problem)
    return {
        "length / FastRoute's": ratio(ours["wirelength"], peer["wirelength"]),
        "its overflow": peer["overflow"],
        "its seconds": rough(peer.seconds),
        "its MiB": round(peer.mebibytes),
        "times as fast": rough(peer.seconds / ours.seconds),
    }


def _total(name: str, runs: list[Run]) -> Total:
    wirelength, vias, overflow = (sum(run[key] for run in runs) for key in ("wirelength", "vias", "overflow"))
    return Total(name, sum(run.seconds for run in runs), wirelength, vias, overflow)


def _write_contest(bench: Bench, circuit: Circuit) -> tuple[Path, Path]:
    cap_text, net_text = circuits.as_ispd2024(circuit, SCALED_LAYERS)
    return bench.write(f"{circuit.name}.cap", cap_text), bench.write(f"{circuit.name}.net", net_text)


def _contest(bench: Bench, circuit: Circuit) -> Row:
    cap, nets = _write_contest(bench, circuit)
    one, two = (route(bench, cap, "--nets", nets, threads=threads) for threads in (1, 2))
    return {
        "nets": one["nets"],
        "score": round(one["score"]),
        "for wire": round(one["wire_score"]),
        "for vias": round(one["via_score"]),
        "for congestion": round(one["congestion_score"]),
        "seconds": rough(one.seconds),
        "on two threads": rough(two.elapsed),
        "MiB": round(one.mebibytes),
    }

"""Each job, on a case that is small enough to work out by hand."""

import math
import runpy
import sys
from pathlib import Path

import pytest
from cases import EXAMPLES, PROJECT, small_grid, two_rows

import gridlane


def test_a_straight_net_is_one_segment(tmp_path: Path) -> None:
    routing = two_rows().route(effort="best", iteration_limit=None, cleanup=True)
    routing.verify()
    assert routing.segments("a") == [(0, 2, 0, 4, 2, 0)]
    assert routing.wires()[1] == gridlane.NetSegment(1, 0, 0, 3, 0, 0, net=1)
    assert (routing.statistics()["length"], routing.width, routing.height) == (6, 5, 4)
    routing.draw_view(0, ["b"], tmp_path / "view.svg")
    assert "<title>b</title>" in (tmp_path / "view.svg").read_text(encoding="utf-8")


def test_a_grid_is_read_as_it_stands() -> None:
    grid = two_rows()
    assert list(grid.usage(0, "horizontal", area=(2, 0, gridlane.END, 0))) == [1, 0, 0]
    assert grid.nets_on_links("all", "horizontal", area=(1, 0, 1, 3)) == [0, 1]
    assert grid.layers()[1] == (gridlane.VERTICAL, 1, 0)
    grid.set_net_length("b", 3)
    assert [grid.net_statistic("b", name) for name in ("length", "max_length")] == [2, gridlane.UNLIMITED]


def test_an_edit_is_kept_unless_it_raises_or_is_undone() -> None:
    grid = two_rows()
    with grid.edit() as edit:
        grid.remove_net("a")
        assert grid.removed_net_names() == ["a"] and grid.renumbered_nets() == [(1, 0)]
        edit.undo()
    with pytest.raises(KeyError), grid.edit():
        grid.remove_net("b")
        raise KeyError
    assert grid.net_names() == ["a", "b"]
    with grid.edit():
        grid.move_pin("b", (3, 0, 0), (4, 0, 0))
        grid.reroute()
        assert grid.edited_nets() == [1]
    assert grid.statistic("length") == 7
    with pytest.raises(gridlane.InvalidArgumentError, match="no edit"):
        grid.undo_edit()


def test_a_straight_net_is_sure_to_use_its_row() -> None:
    assert list(two_rows().estimate_congestion().usage("horizontal")[:5]) == [0, 1, 1, 0, 0]


def tiny_design() -> gridlane.Design:
    design = gridlane.Design([(0, 0), (3000, 1000)])
    design.add_layer("m1", "horizontal", 100, 50, 50)
    design.add_layer("m2", "vertical", 100, 50, 50)
    design.set_cut_layer(gridlane.FIRST_CUT_LAYER, "v1", 50, 50)
    design.add_via("v", [(-25, -25, 25, 25, layer) for layer in (0, gridlane.FIRST_CUT_LAYER, 1)], True)
    design.add_net("z", [])
    design.add_net("a", [[(25, 25, 75, 75, 0)], [(2925, 25, 2975, 75, 0)]])
    return design


def test_a_design_gets_a_guide_and_a_wire_along_its_row() -> None:
    design = tiny_design()
    routing = design.create_grid(gcell=1000).route()
    assert design.guides(routing, "a", patches=False) == [(0, 0, 3000, 1000, 0)]
    routed = design.route(layers=None)
    routed.verify()
    (wire,) = routed.wires()
    assert (wire.y0, wire.y1, wire.width, routed.net_name(wire.net)) == (50, 50, 50, "a")


def test_an_open_net_is_a_violation() -> None:
    checked = tiny_design().check()
    assert [gridlane.rule_name(each.rule) for each in checked.violations()] == ["open"]
    with pytest.raises(gridlane.ViolationError):
        checked.verify()


def small_circuit() -> gridlane.Circuit:
    circuit = gridlane.Circuit(small_grid())
    circuit.add_cells({"pad": (1, 1), "gate": (2, 1)})
    circuit.fix_cell(0, 0, 3)
    circuit.block_sites((0, 0, gridlane.END, 2))
    circuit.add_nets({"z": [], "a": [(0, 0, 0, 0), (1, 0, 0, 0)]})
    return circuit


def test_cells_go_to_the_one_free_row() -> None:
    pad, gate = small_circuit().place().cells()
    assert (pad, gate.y) == ((0, 3), 3)


def test_a_net_grows_slice_by_slice() -> None:
    grid = small_grid()
    grid.add_net("a", [])
    router = gridlane.SliceRouter(grid, [2])
    router.add_slice(2, [(0, 0, 1, 0)])
    router.add_slice(5, [(0, 4, 1, 0)])
    assert router.finish_slices().segments("a") == [(0, 1, 0, 4, 1, 0)]


def test_two_nets_that_overlap_take_two_tracks() -> None:
    channel = gridlane.Channel([1, 2, 0, 0], [0, 0, 1, 2])
    assert channel.route(model="knock-knee", layout=2).statistic("tracks") == 2
    with pytest.raises(gridlane.NoSolutionError):
        channel.route(tracks=1)


def test_a_count_is_exact_past_64_bits() -> None:
    board = gridlane.Board(51, 51)
    board.add_net("a", [(0, 0), (50, 50)])
    assert board.count_routes().connection_count(0) == math.comb(100, 50)
    assert board.count_routes(max_vias=2).connection_count(0, vias=2) == 2 * 49


def small_bus() -> gridlane.Bus:
    bus = gridlane.Bus(19, 11)
    bus.add_net("z", 14, 14)
    bus.add_net("a", 4, 4)
    bus.set_net_length("a", 13)
    return bus


def test_a_bus_net_snakes_to_its_length() -> None:
    routing = small_bus().route()
    assert (routing.verdict(1), routing.points(1)[-1]) == (("ok", 14, 0), (4, 10))


def test_a_net_of_a_board_is_routed_to_its_target() -> None:
    pcb = gridlane.Pcb(["F.Cu", "B.Cu"])
    pcb.add_net("D0")
    pcb.add_pad("U1.1", "D0", "F.Cu", 0, 0, 0.6, 0.6)
    pcb.add_pad("U2.1", "D0", "B.Cu", 10, 0, 0.6, 1, degrees=45)
    rules = gridlane.PcbRules()
    rules.add_group("data", ["D*"], "length", 0.01, target=15)
    routing = pcb.route(rules, effort="fast")
    assert routing.nets() == [1] and routing.verdict(1).status == "ok"
    assert routing.verdict(1).length == pytest.approx(15, abs=0.01)
    (via,) = routing.create_routed_pcb().vias("D0")
    assert (via.first_layer, via.last_layer, via.diameter, via.is_new) == (0, 1, 0.8, 1)
    assert (pcb.net_names(), pcb.net_number("D0"), routing.net_number("D0")) == (["", "D0"], 1, 1)


def test_every_object_goes_from_a_name_to_its_number_and_back() -> None:
    grid, array, board = small_grid(), gridlane.GateArray("polycell", 4, 2, 3, 3, 1), gridlane.Board(9, 9)
    for row, name in enumerate(["z", "a"]):
        grid.add_net(name, [])
        array.add_net(name, [(0, row), (3, row)])
        # The first net has one pin, and so no connection.
        board.add_net(name, [(0, row), (3, row), (6, row)][: 1 + 2 * row])
    design, circuit, bus = tiny_design(), small_circuit(), small_bus()
    router = gridlane.SliceRouter(grid, [0, 0])
    problems = (grid, array, board, design, circuit, bus, router)
    for each in (*problems, grid.route(), board.count_routes(), design.check(), circuit.place(), bus.route()):
        assert (each.net_names(), each.net_number("a"), each.net_name(1)) == (["z", "a"], 1, "a"), each
        with pytest.raises(gridlane.InvalidArgumentError, match='no net named "b"'):
            each.net_number("b")


def test_a_channel_keeps_the_numbers_of_its_rows(tmp_path: Path) -> None:
    (tmp_path / "named.txt").write_text("top: z a\nbottom: a z\n")
    named, numbered = gridlane.Channel.load(tmp_path / "named.txt"), gridlane.Channel([7, 3], [3, 7])
    assert (named.net_names(), named.net_number("a"), named.route().net_name(1)) == (["z", "a"], 2, "z")
    assert (numbered.net_names(), numbered.net_number("7"), numbered.net_name(3)) == (["3", "7"], 7, "3")
    for channel, name in [(named, "1"), (numbered, "07"), (numbered, "1")]:
        with pytest.raises(gridlane.InvalidArgumentError):
            channel.net_number(name)


def test_the_example_routes_a_design_and_a_kicad_board(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["route.py", str(EXAMPLES)])
    runpy.run_path(str(PROJECT / "python/examples/route.py"), run_name="__main__")
    assert capsys.readouterr().out.endswith("the pin stays in column 6\n")
    gridlane.Design.load("routed.def", EXAMPLES.glob("detail/*.lef")).check().verify()
    rules = gridlane.PcbRules()
    rules.add_group("lane", ["DQ*", "DM"], "length", 0.1)
    figures = gridlane.Pcb.load("routed.kicad_pcb").measure(rules).statistics()
    assert figures["met_nets"] == figures["nets"] > 8


def test_a_polycell_array_is_finished_on_tracks() -> None:
    array = gridlane.GateArray("polycell", 2, 1, 3, 0, 0)
    array.add_net("a", [(0, -1), (1, -1)])
    layout = array.route_channels(array.create_grid().route(), site_columns=1)
    layout.verify()
    assert [(channel.used, channel.offered) for channel in layout.channels()] == [(1, 3), (0, 3)]
    assert ([pad.x1 for pad in layout.terminals()], layout.net_names()) == ([0, 1], ["a"])

"""Has KiCad check the bundled board, routed and then tuned again: it must find no error and no open connection.

    /usr/bin/python3 tests/pcb/kicad_check.py target/release/gridlane

It needs the Python module `pcbnew`, from Debian's package `kicad`, and no display.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pcbnew  # type: ignore[import-not-found]

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/pcb/memory.kicad_pcb"
NANOMETRES = 1e6
SAME_LENGTH = 1e-3
FONT = '(layer "F.Cu") (effects (font (size 0.6 0.6) (thickness 0.12))'
# Things between the two chips that KiCad draws larger than they seem, or elsewhere.
OBSTACLES = {
    "a variable": f'(title_block (title "Memory, rev B")) (gr_text "${{TITLE}}" (at 117 104 90) {FONT}))',
    "lines of wide letters": f'(gr_text "mmm\\nmmm\\nmmm\\nmmm" (at 113 102.5) {FONT} (justify left top)))',
    "text kept upright": f'(footprint "L" (at 116 107 180) (fp_text reference "L100" (at 0 0 180) {FONT} (justify left))))',
    "a round cut-out": '(gr_circle (center 115 108) (end 116.5 108) (layer "Edge.Cuts") (width 0.05))',
}


def findings(path: Path) -> list[str]:
    """The kinds of fault that KiCad finds once it has filled the pours."""
    board = pcbnew.LoadBoard(str(path))
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    report = path.with_suffix(".rpt")
    pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
    kinds = re.findall(r"^\[(\w+)\]", report.read_text(), re.MULTILINE)
    # The footprints belong to no library.
    return [kind for kind in kinds if not kind.startswith("lib_footprint")]


def faults(program: str, given: Path, result: Path, flags: list[str]) -> list[str]:
    shutil.copy(EXAMPLE.with_suffix(".kicad_pro"), result.with_suffix(".kicad_pro"))
    command = [program, "pcb", str(given), "-o", str(result), "--json", *flags]
    run = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if run.returncode != 0:
        return [f"the router exited with status {run.returncode}"]
    found = findings(result)
    if "--no-via-length" in flags:
        board = pcbnew.LoadBoard(str(result))
        for net in json.loads(run.stdout)["nets"]:
            items = [*board.GetTracks(), *board.GetPads()]
            own = [item for item in items if item.GetNetname() == net["net"]]
            length = sum(map(length_of, own)) / NANOMETRES
            if abs(length - net["length"]) > SAME_LENGTH:
                found.append(f"KiCad measures {net['net']} at {length} mm")
    return found


def length_of(item: pcbnew.BOARD_ITEM) -> float:
    is_pad = item.GetClass() == "PAD"
    return float(item.GetPadToDieLength() if is_pad else item.GetLength())


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        bare = Path(shutil.copy(EXAMPLE, scratch))
        shutil.copy(EXAMPLE.with_suffix(".kicad_pro"), scratch)
        if "unconnected_items" not in findings(bare):
            sys.exit("KiCad's check does not notice that the example is open")
        routed, tuned = bare.with_stem("routed"), bare.with_stem("tuned")
        rules = ["--rules", str(EXAMPLE.with_suffix(".json"))]
        longer = ["--match", "class:Data=0.02@24", "--pair", "DQS_P,DQS_N=0.01"]
        found = faults(sys.argv[1], bare, routed, rules)
        found += faults(sys.argv[1], routed, tuned, [*longer, "--no-via-length"])
        for name, item in OBSTACLES.items():
            bare.write_text(EXAMPLE.read_text().rstrip().removesuffix(")") + item + ")")
            found += (
                f"beside {name}: {fault}"
                for fault in faults(sys.argv[1], bare, routed, rules)
            )
    if found:
        sys.exit("\n".join(found))
    print("KiCad finds nothing")


if __name__ == "__main__":
    main()

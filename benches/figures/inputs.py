"""The public inputs, and tiny stand-ins for them."""

import gzip
import sys
from dataclasses import dataclass, field
from pathlib import Path

from . import circuits
from .circuits import Circuit

REPOSITORY = Path(__file__).resolve().parents[2]
EXAMPLES = REPOSITORY / "examples"

CIRCUITS = ("ibm01", "ibm02", "ibm04", "ibm05", "ibm07", "ibm08", "ibm10")
# The designs, each with the layers that its wires may use.
DESIGN_LAYERS = {
    "gcd": "met1-met5",
    "ispd18_test1": "Metal1-Metal9",
    "uart": "met1-met5",
    "ispd19_test3": "Metal1-Metal9",
    "aes45": "metal1-metal10",
}
CHANNELS = {
    "deutsch": "Deutsch's difficult example",
    "yacr1": "YACR2's first input",
    "burstein": "Burstein's difficult channel",
    "joo6_16": "Joobbani's 6-16",
}


@dataclass(frozen=True)
class Design:
    """A placed design. The efforts and TritonRoute are run on it if it `is_compared`."""

    name: str
    placed: Path
    lefs: list[Path]
    layers: str
    is_compared: bool
    # Other routers' guides, by the names of their files.
    other_guides: dict[str, Path] = field(default_factory=dict)

    def flags(self, layout: Path | None = None) -> list[str | Path]:
        return ["--def", layout or self.placed, "--lef", *self.lefs]


@dataclass(frozen=True)
class BoardBus:
    """A routed bus of a KiCad board, with the layers and the sizes (in mm) that its designer used."""

    name: str
    board: Path
    groups: list[list[str]]
    pairs: list[tuple[str, str]]
    layers: str
    width: float
    via: str
    pair_gap: float
    # A bus that its designer never matched may have no room for it, so it is only tuned and not routed anew.
    was_matched: bool = True

    @property
    def nets(self) -> list[str]:
        return [net for group in self.groups for net in group]


class Inputs:
    """Each list holds the inputs that are there. A missing one is reported when first asked for."""

    def __init__(self, folder: Path, compared: list[str]) -> None:
        self.folder, self.compared = folder, compared
        self.reported: set[Path] = set()

    def circuits(self, *names: str) -> list[Circuit]:
        """The named circuits, or all."""
        paths = [self._find(f"global/{name}.txt") for name in names or CIRCUITS]
        return [circuits.read(stem(path), read_text(path)) for path in paths if path]

    def designs(self, *names: str) -> list[Design]:
        """The named designs, or all."""
        designs = []
        for name in names or DESIGN_LAYERS:
            if placed := self._find(f"lefdef/{name}/design.def"):
                lefs = sorted(placed.parent.glob("*.lef*"))
                guides = {stem(path): path for path in sorted(placed.parent.glob("*.guide*"))}
                designs.append(Design(name, placed, lefs, DESIGN_LAYERS[name], name in self.compared, guides))
        return designs

    def channels(self) -> dict[str, Path]:
        return {
            title: path for name, title in CHANNELS.items() if (path := self._find(f"channel/{name}.txt"))
        }

    def buses(self) -> list[BoardBus]:
        buses, layers = [], "F.Cu,In2.Cu,B.Cu"
        if board := self._find("pcb/lpddr4-testbed/board.kicad_pcb"):
            pairs = [(f"DQ_S{lane}_TA", f"DQ_S{lane}_CA") for lane in range(2)]
            lanes = [[f"DQ{8 * lane + bit:02}_A" for bit in range(8)] for lane in range(2)]
            groups = [[*lanes[lane], f"DMI_{lane}A", *pairs[lane]] for lane in range(2)]
            buses.append(BoardBus("LPDDR4 data", board, groups, pairs, layers, 0.1, "0.4/0.15", 0.25))
        if board := self._find("pcb/orangecrab/board.kicad_pcb"):
            # On this board the upper strobe and mask serve the first eight bits.
            pairs = [("RAM_UDQS+", "RAM_UDQS-"), ("RAM_LDQS+", "RAM_LDQS-")]
            bits = [f"RAM_D{bit}" for bit in range(16)]
            groups = [[*bits[:8], "RAM_UDM", *pairs[0]], [*bits[8:], "RAM_LDM", *pairs[1]]]
            buses.append(BoardBus("DDR3 data", board, groups, pairs, layers, 0.105, "0.28/0.15", 0.1))
            commands = ["BA0", "BA1", "BA2", "CAS#", "RAS#", "WE#", "CS#", "CKE", "ODT"]
            address = [f"RAM_A{bit}" for bit in range(16)] + [f"RAM_{name}" for name in commands]
            buses.append(BoardBus("DDR3 address", board, [address], [], layers, 0.12, "0.28/0.15", 0.1))
        if board := self._find("pcb/ulx3s/board.kicad_pcb"):
            data = [f"SDRAM_D{bit}" for bit in range(16)] + ["SDRAM_DQM0", "SDRAM_DQM1"]
            sizes = (0.127, "0.419/0.2", 0.127)
            buses.append(BoardBus("SDRAM data", board, [data], [], "F.Cu,B.Cu", *sizes, was_matched=False))
        return buses

    def _find(self, name: str) -> Path | None:
        path = self.folder / name
        found = next((form for form in (path, self.folder / f"{name}.gz") if form.exists()), None)
        if not found and path not in self.reported:
            self.reported.add(path)
            print(f"warning: {path} is missing, so its rows are left out", file=sys.stderr)
        return found


class SmallInputs(Inputs):
    """One stand-in of each kind, whatever names are asked for."""

    def __init__(self) -> None:
        super().__init__(EXAMPLES, [])

    def circuits(self, *names: str) -> list[Circuit]:
        return [circuits.generated()]

    def designs(self, *names: str) -> list[Design]:
        lefs = [EXAMPLES / "guides/tech.lef", EXAMPLES / "guides/cells.lef"]
        return [Design("scrambler", EXAMPLES / "guides/scrambler.def", lefs, "M1-M4", is_compared=True)]

    def channels(self) -> dict[str, Path]:
        return {"`examples/channel/cycle.txt`": EXAMPLES / "channel/cycle.txt"}

    def buses(self) -> list[BoardBus]:
        board, pair = EXAMPLES / "pcb/memory.kicad_pcb", ("DQS_P", "DQS_N")
        return [BoardBus("example", board, [["DQ0", *pair]], [pair], "F.Cu,B.Cu", 0.1, "0.4/0.2", 0.15)]


def stem(path: Path) -> str:
    """A file's name without any of its suffixes."""
    return path.name.partition(".")[0]


def read_text(path: Path) -> str:
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()

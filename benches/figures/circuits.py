"""The Labyrinth circuits, and the problems that are made of them."""

import itertools
import math
import random
from collections import Counter
from dataclasses import dataclass, field

Tile = tuple[int, int]

# Papers give ibm01 14 horizontal tracks, but its public copy says 12.
PUBLISHED_TRACKS = {"ibm01": (14, 12)}
# The side of a tile in the ISPD 2008 format, which gives pins in physical units.
TILE_SIDE = 10
# A tiled circuit has this many times the tracks, which leaves room for its long nets and its macros.
TILED_TRACKS = 1.2
NETS_FOR_EACH_LONG_NET = 200
MACROS_FOR_EACH_COPY = 2


@dataclass(frozen=True)
class Circuit:
    name: str
    width: int
    height: int
    # The horizontal and the vertical tracks between two tiles, over all layers.
    tracks: tuple[int, int]
    nets: list[list[Tile]]
    # The tiles under macros, which block the lowest layer of each direction.
    blocked: set[Tile] = field(default_factory=set)

    def tracks_by_layer(self, layers: int) -> list[int]:
        """Even layers are horizontal. Tracks that do not divide evenly go to the upper layers."""
        return [(self.tracks[layer % 2] + layer // 2) // (layers // 2) for layer in range(layers)]


def read(name: str, labyrinth: str) -> Circuit:
    """Reads nets up to the end of the text, since the count in the header of ibm02 is wrong."""
    lines = (words for words in map(str.split, labyrinth.splitlines()) if words)
    size, vertical, horizontal, _ = itertools.islice(lines, 4)
    nets = [[(int(x), int(y)) for x, y in itertools.islice(lines, int(pins))] for _, _, pins in lines]
    tracks = PUBLISHED_TRACKS.get(name, (int(horizontal[-1]), int(vertical[-1])))
    return Circuit(name, int(size[1]), int(size[2]), tracks, nets)


def generated() -> Circuit:
    """A tiny circuit of short nets."""
    rng, side = random.Random(1), 8
    centres = [(rng.randrange(side), rng.randrange(side)) for _ in range(50)]
    nets = [[centre, *(near(centre, 3, (side, side), rng) for _ in range(2))] for centre in centres]
    return Circuit("generated", side, side, (5, 5), nets)


def near(tile: Tile, reach: int, size: tuple[int, int], rng: random.Random) -> Tile:
    x, y = (rng.randrange(max(at - reach, 0), min(at + reach + 1, side)) for at, side in zip(tile, size))
    return x, y


def tiled(circuit: Circuit, across: int, up: int) -> Circuit:
    """Copies side by side, with macros, and with long nets that reach as far as a copy is high.

    The nets are shuffled, since an order by copy would be kinder to the caches than a real netlist is.
    """
    rng, width, height = random.Random(1), circuit.width * across, circuit.height * up
    nets: list[list[Tile]] = []
    blocked: set[Tile] = set()
    macro_side = max(circuit.height // 6, 1)
    for left, bottom in itertools.product(range(0, width, circuit.width), range(0, height, circuit.height)):
        nets += ([(left + x, bottom + y) for x, y in net] for net in circuit.nets)
        for _ in range(MACROS_FOR_EACH_COPY):
            x = left + rng.randrange(circuit.width - macro_side)
            y = bottom + rng.randrange(circuit.height - macro_side)
            blocked.update(itertools.product(range(x, x + macro_side), range(y, y + macro_side)))
    for driver, *_ in rng.sample(nets, len(nets) // NETS_FOR_EACH_LONG_NET):
        loads = [near(driver, circuit.height, (width, height), rng) for _ in range(rng.randint(1, 3))]
        nets.append([driver, *loads])
    rng.shuffle(nets)
    horizontal, vertical = (math.ceil(TILED_TRACKS * tracks) for tracks in circuit.tracks)
    return Circuit(f"{circuit.name}x{across * up}", width, height, (horizontal, vertical), nets, blocked)


def as_labyrinth(circuit: Circuit) -> str:
    """One layer that runs both ways."""
    lines = [
        f"grid {circuit.width} {circuit.height}",
        f"vertical capacity {circuit.tracks[1]}",
        f"horizontal capacity {circuit.tracks[0]}",
        f"num net {len(circuit.nets)}",
    ]
    for number, net in enumerate(circuit.nets):
        lines += [f"n{number} {number} {len(net)}", *(f"{x} {y}" for x, y in net)]
    return "\n".join(lines) + "\n"


def as_ispd2008(circuit: Circuit, layers: int) -> str:
    """Pins are on the lowest layer. A wire's width and spacing are 1, so a track is a capacity of 2."""
    tracks = circuit.tracks_by_layer(layers)
    lines = [f"grid {circuit.width} {circuit.height} {layers}"]
    for direction, parity in (("vertical", 1), ("horizontal", 0)):
        capacities = (2 * count if layer % 2 == parity else 0 for layer, count in enumerate(tracks))
        lines.append(f"{direction} capacity {' '.join(map(str, capacities))}")
    lines += (rule + " 1" * layers for rule in ("minimum width", "minimum spacing", "via spacing"))
    lines += [f"0 0 {TILE_SIDE} {TILE_SIDE}", f"num net {len(circuit.nets)}"]
    for number, net in enumerate(circuit.nets):
        lines.append(f"n{number} {number} {len(net)} 1")
        lines += (f"{x * TILE_SIDE + TILE_SIDE // 2} {y * TILE_SIDE + TILE_SIDE // 2} 1" for x, y in net)
    lines.append(str(2 * len(circuit.blocked)))
    for x, y in sorted(circuit.blocked):
        lines += [f"{x} {y} 1 {x + 1} {y} 1 0", f"{x} {y} 2 {x} {y + 1} 2 0"]
    return "\n".join(lines) + "\n"


def as_ispd2024(circuit: Circuit, layers: int) -> tuple[str, str]:
    """The `.cap` and the `.net` file. The circuit's tracks lie above a further layer, which holds the pins.

    A step between tiles costs 4 and so does a via. Every fourth pin may also be reached in the next tile.
    The two lowest layers of tracks get a further track for each pin of a tile, since its via may pass them.
    """
    pins = Counter(tile for net in circuit.nets for tile in set(net))
    lines = [f"{layers + 1} {circuit.width} {circuit.height}", "0.001 4 0" + " 4" * layers]
    lines += (" ".join(["4000"] * (tiles - 1)) for tiles in (circuit.width, circuit.height))
    for layer, tracks in enumerate([0, *circuit.tracks_by_layer(layers)]):
        lines.append(f"metal{layer + 1} {(layer + 1) % 2} 0")
        blocked = circuit.blocked if layer <= 2 else set()
        for y in range(circuit.height):
            row = [(x, y) for x in range(circuit.width)]
            capacities = (tracks * (tile not in blocked) + pins[tile] * (layer <= 2) for tile in row)
            lines.append(" ".join(map(str, capacities)))
    nets, pin_numbers = [], itertools.count()
    for number, net in enumerate(circuit.nets):
        text = f"n{number}\n(\n"
        for x, y in net:
            is_wide = next(pin_numbers) % 4 == 0 and x + 1 < circuit.width
            text += f"[(0, {x}, {y}), (0, {x + 1}, {y})]\n" if is_wide else f"[(0, {x}, {y})]\n"
        nets.append(text + ")\n")
    return "\n".join(lines) + "\n", "".join(nets)


def as_hmetis(circuit: Circuit, seed: int) -> str:
    """Each tile that holds a pin becomes a cell. Cells and nets are shuffled, to hide the placement."""
    rng = random.Random(seed)
    tiles = sorted({tile for net in circuit.nets for tile in net})
    cells = dict(zip(rng.sample(tiles, len(tiles)), itertools.count(1)))
    nets = [sorted({cells[tile] for tile in net}) for net in rng.sample(circuit.nets, len(circuit.nets))]
    lines = [" ".join(map(str, net)) for net in nets if len(net) > 1]
    return "\n".join([f"{len(lines)} {len(cells)}", *lines]) + "\n"

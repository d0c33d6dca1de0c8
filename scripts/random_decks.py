"""Seeded random Eclipse decks, for scripts/compare-opm.

They keep to what OPM implements. So they have no MINPV, which only its simulator applies, no edits of DX and
its like, and no edits of integer arrays by region.
"""

import itertools
import math
import random
from collections.abc import Callable, Sequence
from pathlib import Path

PERMS = ["PERMX", "PERMY", "PERMZ"]
REGIONS = {"M": "MULTNUM", "F": "FLUXNUM", "O": "OPERNUM"}
FUNCTIONS = ["MULTA", "MULTX", "ADDX", "MULTP", "POLY", "COPY", "MULTIPLY", "INV", "ABS", "MINLIM", "MAXLIM"]
# These are applied to PORO, so that their results stay finite.
FUNCTIONS_OF_PORO = ["SLOG", "LOG10", "LOGE"]
# Keywords that change nothing, though their data look as if they did.
DECOYS = [
    "RPTGRID\n PERMX PERMY\n MULTZ\n /",
    "RPTGRID\nPORO DX /",
    "FAULTS\n 'ADD' 1 1 1 1 1 1 X /\n END 1 1 1 1 1 1 Y /\n/",
    "NOECHO",
    "INIT",
    "-- PERMX 1 /",
    "PINCH\n/",
    "MAPUNITS\n METRES /",
]


class Deck:
    """A main file and the files that it includes, by their paths."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.shape = [self.random.randint(1, 4) for _ in range(3)]
        self.cells = math.prod(self.shape)
        self.has_flat_layer = self.shape[2] > 1 and self.chance(0.15)
        self.files: dict[str, str] = {}
        self.files["CASE.DATA"] = self.join([*self.runspec(), *self.grid(), *self.later_sections()])

    def write(self, folder: Path) -> Path:
        for name, text in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, newline=self.random.choice(["\n", "\r\n"]))
        return folder / "CASE.DATA"

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def join(self, keywords: Sequence[str]) -> str:
        return "".join(keyword + self.random.choice(["\n", "\n\n", "\n-- a / b\n"]) for keyword in keywords)

    def runspec(self) -> list[str]:
        keywords = ["RUNSPEC", "DIMENS\n {} {} {} /".format(*self.shape), "PATHS\n 'DATA' 'a b/c' /\n/"]
        keywords += self.random.choice([[], ["METRIC"], ["FIELD"], ["LAB"]])
        keywords += self.random.choice([[], ["TITLE\nFIELD"], ["TITLE\n PERMX of a test"], ["MULTOUT"]])
        return keywords + self.random.choice([[], ["GRIDOPTS\n NO 3 /"], ["GRIDOPTS\n NO 0 /"]])

    def grid(self) -> list[str]:
        keywords = self.geometry()
        has_actnum = self.chance(0.3)
        if has_actnum:
            keywords.append(self.array("ACTNUM", self.cells))
        keywords += [self.array(name, self.cells) for name in REGIONS.values()]
        # OPM does not copy the values of an inactive cell of the top layer.
        keywords += [self.first_values(name, not has_actnum) for name in ["PORO", *PERMS]]
        keywords += [self.array(name, self.cells) for name in ["NTG", "MULTPV"] if self.chance(0.3)]
        keywords += [self.change(has_actnum) for _ in range(self.random.randint(0, 8))]
        return ["GRID", *self.spread_over_files(keywords, depth=0)]

    def later_sections(self) -> list[str]:
        keywords = []
        if self.chance(0.4):
            keywords += ["EDIT", self.scalar_edit(PERMS)]
            # PORV would keep cells without thickness active.
            names = ["MULTPV"] if self.has_flat_layer else ["MULTPV", "PORV"]
            keywords += [self.array(name, self.cells) for name in names if self.chance(0.3)]
            if self.chance(0.3):
                keywords.append(f"MULTIPLY\n PORV 0 {self.box_items()} /\n/")
        keywords += ["PROPS"] + [self.scalar_edit([*PERMS, "PORO"])] * self.chance(0.2)
        # This tells the comparison which cells OPM keeps.
        keywords += ["REGIONS", "FIPNUM\n" + " ".join(map(str, range(1, self.cells + 1))) + " /"]
        keywords += ["SOLUTION", "SCHEDULE"] + [self.scalar_edit(PERMS)] * self.chance(0.2)
        return keywords + ["END\nPERMX\n 1 /"] * self.chance(0.3)

    def geometry(self) -> list[str]:
        widths = [[self.random.choice([1, 2.5, 10, 40]) for _ in range(count)] for count in self.shape]
        if self.has_flat_layer:
            widths[2][self.random.randrange(1, self.shape[2])] = 0
        unit = self.random.choice([[], [], ["GRIDUNIT\n 'FEET  ' /"], ["GRIDUNIT\n METRES /"]])
        return unit + (self.corner_points(widths) if self.chance(0.3) else self.blocks(widths))

    def blocks(self, widths: list[list[float]]) -> list[str]:
        nx, ny, nz = self.shape
        keywords = [self.listing("TOPS", [1500] * (nx * ny))]
        for axis, name in enumerate(["DX", "DY", "DZ"]):
            layers = nz if axis == 2 else self.random.randint(1, nz)
            cells = itertools.product(range(layers), range(ny), range(nx))
            by_cell = self.listing(name, [widths[axis][cell[2 - axis]] for cell in cells])
            keywords.append(self.listing(name + "V", widths[axis]) if self.chance(0.3) else by_cell)
        return keywords

    def corner_points(self, widths: list[list[float]]) -> list[str]:
        starts = [456_000.0, 6_780_000.0, 1500.0]
        signs = [self.random.choice([1, -1]), self.random.choice([1, -1]), 1]
        x, y, z = (
            list(itertools.accumulate((sign * width for width in row), initial=start))
            for row, start, sign in zip(widths, starts, signs, strict=True)
        )
        coord = [value for b in y for a in x for value in (a, b, 0, a, b, 3000)]
        corners = 4 * self.shape[0] * self.shape[1]
        zcorn = [depth for layer in itertools.pairwise(z) for depth in layer for _ in range(corners)]
        return [self.listing("COORD", coord), self.listing("ZCORN", zcorn)]

    def first_values(self, name: str, may_copy_top: bool) -> str:
        nx, ny, nz = self.shape
        if may_copy_top and self.chance(0.2):
            layers = self.random.randint(1, nz)
            return f"BOX\n 1 {nx} 1 {ny} 1 {layers} /\n{self.array(name, nx * ny * layers)}\nENDBOX"
        if name in PERMS[1:] and self.chance(0.3):
            return f"COPY\n {self.name('PERMX')} {self.name(name)} /\n/"
        if self.chance(0.2):
            return f"EQUALS\n {self.name(name)} {self.value(name) or 0.1} /\n/"
        return self.array(name, self.cells)

    def change(self, has_actnum: bool) -> str:
        makers: list[Callable[[], str]] = [
            lambda: self.scalar_edit(PERMS),
            lambda: self.scalar_edit([*PERMS, "PORO"]),
            lambda: self.records("COPY", self.copy),
            lambda: self.records("OPERATE", self.operate),
            lambda: self.records("OPERATER", self.operate_in_region),
            lambda: self.records("COPYREG", lambda: f"{self.perm()} {self.perm()} {self.region()}"),
            self.region_edit,
            self.boxed,
            self.hidden,
            self.deactivation if has_actnum else self.hidden,
            lambda: self.array(self.random.choice([*PERMS, "PORO", "NTG"]), self.cells, defaults=0.4),
            lambda: self.array(self.random.choice(list(REGIONS.values())), self.cells),
            lambda: self.random.choice(DECOYS),
        ]
        return self.unsupported() if self.chance(0.01) else self.random.choice(makers)()

    def scalar_edit(self, names: list[str]) -> str:
        def record() -> str:
            name = self.random.choice(names)
            return f"{self.name(name)} {self.value(name)} {self.box_items()}"

        return self.records(self.random.choice(["EQUALS", "ADD", "MULTIPLY", "MINVALUE", "MAXVALUE"]), record)

    def region_edit(self) -> str:
        def record() -> str:
            name = self.random.choice([*PERMS, "PORO", "NTG"])
            return f"{self.name(name)} {self.value(name)} {self.region()}"

        return self.records(self.random.choice(["EQUALREG", "ADDREG", "MULTIREG"]), record)

    def copy(self) -> str:
        return f"{self.perm()} {self.perm()} {self.box_items()}"

    def operate(self) -> str:
        box = self.box_items(complete=True)
        return f"{self.perm()} {box} {self.random.choice(FUNCTIONS)} {self.perm()} {self.constants()}"

    def operate_in_region(self) -> str:
        function = self.random.choice(FUNCTIONS + FUNCTIONS_OF_PORO)
        regions = self.random.choice(["", *REGIONS.values()])
        if function in FUNCTIONS_OF_PORO:
            return f"PERMZ {self.random.randint(1, 3)} {function} PORO {self.constants()} {regions}"
        return (
            f"{self.perm()} {self.random.randint(1, 3)} {function} {self.perm()} {self.constants()} {regions}"
        )

    def constants(self) -> str:
        return f"{self.random.choice([0.5, 2, 30])} {self.random.choice([1, 2])}"

    def boxed(self) -> str:
        box = self.box()
        cells = math.prod(high - low + 1 for low, high in zip(box[::2], box[1::2], strict=True))
        array = self.array(self.random.choice([*PERMS, "PORO", "NTG", "MULTPV", "MULTNUM"]), cells)
        body = self.random.choice([array, self.scalar_edit(PERMS), self.region_edit()])
        return f"BOX\n {' '.join(map(str, box))} /\n{body}\nENDBOX"

    def hidden(self) -> str:
        return f"{self.random.choice(['SKIP', 'SKIP100', 'SKIP300'])}\n{self.scalar_edit(PERMS)}\nENDSKIP"

    def deactivation(self) -> str:
        return self.random.choice(
            [
                f"EQUALS\n ACTNUM {self.random.randint(0, 1)} {' '.join(map(str, self.box()))} /\n/",
                f"MULTREGP\n {self.random.randint(1, 3)} 0 {self.random.choice(['', *REGIONS])} /\n/",
            ]
        )

    def unsupported(self) -> str:
        return self.random.choice(
            [f"MULTZ\n {self.cells}*0.5 /", "EQUALS\n MULTX 0 /\n/", f"COPYBOX\n PERMX {'1 ' * 12}/\n/"]
        )

    def spread_over_files(self, keywords: list[str], depth: int) -> list[str]:
        """Moves some of the keywords to an included file, which may include another."""
        if depth == 3 or not keywords or self.chance(0.4):
            return keywords
        start = self.random.randrange(len(keywords))
        end = self.random.randint(start, len(keywords))
        name = f"part{depth}.inc"
        ending = ["ENDINC\nPERMX\n 1 /"] * self.chance(0.3)
        self.files[f"a b/c/{name}"] = self.join(
            self.spread_over_files(keywords[start:end], depth + 1) + ending
        )
        folder = self.random.choice(["a b/c/", "./a b\\c\\", "$DATA/", "a b/../a b/c/"])
        return [*keywords[:start], f"INCLUDE\n '{folder}{name}' / {name}", *keywords[end:]]

    def box(self) -> list[int]:
        return [end for count in self.shape for end in sorted(self.random.choices(range(1, count + 1), k=2))]

    def box_items(self, complete: bool = False) -> str:
        """A box of which some bounds, or all, may be defaulted."""
        share = self.random.choice([0, 0.4, 1])
        items = ["1*" if self.chance(share) else str(end) for end in self.box()]
        return " ".join(items if complete or self.chance(0.6) else items[: self.random.randint(0, 5)])

    def region(self) -> str:
        return f"{self.random.randint(1, 3)} {self.random.choice(['', '1*', *REGIONS])}"

    def perm(self) -> str:
        return self.name(self.random.choice(PERMS))

    def name(self, name: str) -> str:
        return self.random.choice([name, f"'{name}'", f"'{name:8}'"])

    def value(self, name: str) -> float:
        if name in PERMS:
            return float(f"{10 ** self.random.uniform(-1, 3):.3g}")
        if name in REGIONS.values():
            return self.random.randint(1, 3)
        return 0 if self.chance(0.08) else 1 if name == "ACTNUM" else self.random.choice([0.125, 0.25, 0.5])

    def records(self, keyword: str, record: Callable[[], str]) -> str:
        endings = [" /", "/", " / PERMX 9 /", "\n /", " / -- PERMX"]
        lines = [f" {record()}{self.random.choice(endings)}" for _ in range(self.random.randint(1, 3))]
        return "\n".join([self.heading(keyword), *lines, "/"])

    def heading(self, keyword: str) -> str:
        return self.random.choice([keyword] * 5 + [keyword.lower(), f"  {keyword}", f"{keyword} as measured"])

    def array(self, name: str, count: int, defaults: float = 0) -> str:
        return self.listing(name, [None if self.chance(defaults) else self.value(name) for _ in range(count)])

    def listing(self, name: str, values: Sequence[float | None]) -> str:
        text = self.heading(name) + "\n"
        for value, run in itertools.groupby(values):
            count, word = len(list(run)), "" if value is None else str(value)
            if name in PERMS and value is not None and self.chance(0.2):
                word = f"{value:.2e}".replace("e", self.random.choice("eED"))
            text += f"{count}*{word}" if value is None or self.chance(0.5) else " ".join([word] * count)
            text += self.random.choice([" ", " ", " ", "\t", "\n", ", ", " -- 5 /\n"])
        return text + self.random.choice(["/", "\n/", "/ 7 8"])

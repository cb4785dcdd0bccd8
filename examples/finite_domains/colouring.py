"""Colours the map of South America with as few colours as possible, and shows why fewer will not do."""

from collections.abc import Hashable, Iterable
from pathlib import Path

from hybrid import Handler, Search

DOMAINS = Handler.load(Path(__file__).with_name("domains.chr"))
NEIGHBOURS = {
    "Argentina": ["Bolivia", "Brazil", "Chile", "Paraguay", "Uruguay"],
    "Bolivia": ["Brazil", "Chile", "Paraguay", "Peru"],
    "Brazil": ["Colombia", "French Guiana", "Guyana", "Paraguay", "Peru", "Suriname", "Uruguay", "Venezuela"],
    "Chile": ["Peru"],
    "Colombia": ["Ecuador", "Peru", "Venezuela"],
    "Ecuador": ["Peru"],
    "French Guiana": ["Suriname"],
    "Guyana": ["Suriname", "Venezuela"],
}
Border = tuple[str, str]


class Colouring:
    """Each border is the label of its own constraint, so an explanation is a set of borders."""

    def __init__(self, borders: Iterable[Border], engine: str = "auto") -> None:
        self.store = DOMAINS.store(engine)
        self.borders = list(borders)
        self.colours = {region: self.store.var(region) for border in self.borders for region in border}
        for border in self.borders:
            self.separate(border)
        self.search = Search(self.store, self.colours.values(), range(1, len(self.colours) + 1), "learn")

    def separate(self, border: Border) -> None:
        self.store.add("differ", self.colours[border[0]], self.colours[border[1]], 0, by=border)

    def fewer_than(self, count: int, by: Hashable) -> None:
        for colour in self.colours.values():
            self.store.add("within", colour, 1, count - 1, by=by)

    def best(self) -> dict[str, int]:
        values = self.search.minimize(max, self.fewer_than).values
        if values is None:
            raise ValueError("no colouring exists")
        return dict(zip(self.colours, values, strict=True))

    def obstacle(self, count: int) -> list[Border]:
        """Borders that need this many colours, and would not without any one of them."""
        self.fewer_than(count, by="fewer")
        needed = []
        for border in self.borders:  # each search starts with what the last ones learnt
            self.store.delete(border)
            if self.search.solve().status == "sat":
                self.separate(border)
                needed.append(border)
        self.store.delete("fewer")
        for border in self.borders:
            if border not in needed:
                self.separate(border)
        return needed


def main() -> None:
    colouring = Colouring((country, other) for country, others in NEIGHBOURS.items() for other in others)
    colours = colouring.best()
    count = max(colours.values())
    for colour in range(1, count + 1):
        print(f"colour {colour}:", ", ".join(country for country in colours if colours[country] == colour))
    print(f"{count - 1} colours are too few for:", ", ".join(map("-".join, colouring.obstacle(count))))


if __name__ == "__main__":
    main()

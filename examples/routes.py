"""Keeps all shortest routes of a road network current as roads open and close.

Each road is the label of its own edges. Closing it undoes only the paths that used it, and brings back the
longer ones that those had replaced. The labels behind a path are the roads to take.
"""

from pathlib import Path

from hybrid import Handler

SHORTEST_PATHS = Handler.load(Path(__file__).parent / "handlers" / "shortest_paths.chr")
ROADS = [
    ("harbour", "market", 4),
    ("harbour", "mill", 2),
    ("mill", "market", 1),
    ("market", "bridge", 5),
    ("mill", "quarry", 8),
    ("bridge", "quarry", 2),
    ("bridge", "castle", 3),
    ("quarry", "castle", 6),
]


class Network:
    def __init__(self, engine: str = "auto") -> None:
        self.store = SHORTEST_PATHS.store(engine)

    def open(self, here: str, there: str, length: int) -> None:
        """A two-way road. It replaces any other between the same places."""
        self.close(here, there)
        self.store.add("edge", here, there, length, by=(here, there))
        self.store.add("edge", there, here, length, by=(here, there))

    def close(self, here: str, there: str) -> None:
        self.store.delete((here, there), (there, here))

    def route(self, start: str, goal: str) -> tuple[int, list[str]] | None:
        """The distance to another place, and the places on the way."""
        for path in self.store.find("path", start, goal, ...):
            roads, places = set(self.store.why(path).labels), [start]
            while roads:
                road = next(road for road in roads if places[-1] in road)
                roads.remove(road)
                places.append(road[1] if road[0] == places[-1] else road[0])
            return path.args[2], places
        return None


def main() -> None:
    network = Network()

    def show(event: str) -> None:
        route = network.route("harbour", "castle")
        print(f"{event}:", f"{route[0]} km, {' > '.join(route[1])}" if route else "no route")

    for road in ROADS:
        network.open(*road)
    show("at first")
    network.close("market", "bridge")
    show("market to bridge closed")
    network.close("mill", "quarry")
    show("mill to quarry closed")
    network.open("harbour", "bridge", 9)
    show("a ferry opens")


if __name__ == "__main__":
    main()

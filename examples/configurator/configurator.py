"""Configures a bicycle. Wishes are withdrawn in any order, and a conflict is told in the words that made it.

Every rule and every wish is labelled with its own sentence, so an explanation is ready to be read.
"""

from pathlib import Path

from hybrid import Handler, Search

PRODUCT = Handler.load(Path(__file__).with_name("product.chr"))
PRICES = {
    "use": {"city": 0, "touring": 0, "racing": 0},
    "frame": {"steel": 400, "aluminium": 550, "carbon": 1600},
    "drive": {"chain": 80, "belt": 220},
    "gears": {"derailleur": 150, "hub": 300},
    "brakes": {"rim": 60, "disc": 180},
    "motor": {"none": 0, "electric": 900},
    "rack": {"none": 0, "rear": 60},
}
RULES = {
    "A touring bicycle has a rack": ("requires", "use", "touring", "rack", "rear"),
    "A racing bicycle has a derailleur": ("requires", "use", "racing", "gears", "derailleur"),
    "A belt needs hub gears": ("requires", "drive", "belt", "gears", "hub"),
    "A motor needs disc brakes": ("requires", "motor", "electric", "brakes", "disc"),
    "A carbon frame cannot carry a rack": ("excludes", "frame", "carbon", "rack", "rear"),
    "The steel frame has no mount for a motor": ("excludes", "frame", "steel", "motor", "electric"),
}


class Configurator:
    def __init__(self, engine: str = "auto") -> None:
        self.store = PRODUCT.store(engine)
        self.features = {name: self.store.var(name) for name in PRICES}
        for name, prices in PRICES.items():
            for option, price in prices.items():
                if price:  # so that what is free is never blamed for the total
                    self.store.add("costs", self.features[name], option, price)
        for words, (kind, name, option, other, its_option) in RULES.items():
            self.store.add(kind, self.features[name], option, self.features[other], its_option, by=words)
        options = [list(each) for each in PRICES.values()]
        self.search = Search(self.store, self.features.values(), options, "learn")
        self.wishes: list[str] = []  # the earlier, the more important

    def choose(self, words: str, feature: str, option: str) -> None:
        self.store.equal(self.features[feature], option, by=words)
        self.wishes.append(words)

    def limit(self, words: str, budget: int) -> None:
        self.store.add("budget", budget, by=words)
        self.wishes.append(words)

    def withdraw(self, words: str) -> None:
        self.store.delete(words)
        self.wishes = [wish for wish in self.wishes if wish != words]

    def conflict(self) -> list[str]:
        """The sentences that cannot all hold, if any. Without any one of them, the others can."""
        return sorted(self.search.core()) if self.search.solve().status == "unsat" else []

    def to_drop(self) -> list[str]:
        """Each wish that does not fit with the rules and the earlier wishes that stay."""
        return self.search.relax(self.wishes).dropped or []

    def options(self, feature: str) -> list[str]:
        """Those that can still be completed to a bicycle."""
        left = []
        for option in PRICES[feature]:
            with self.store.assuming() as trial:
                trial.equal(self.features[feature], option)
                if self.search.solve().status == "sat":
                    left.append(option)
        return left

    def cheapest(self) -> tuple[int, dict[str, str]]:
        def price(options: list[str]) -> int:
            return sum(PRICES[name][option] for name, option in zip(PRICES, options, strict=True))

        result = self.search.minimize(price, lambda best, by: self.store.add("budget", best - 1, by=by))
        if result.values is None:
            raise ValueError("no product meets the wishes")
        return price(result.values), dict(zip(PRICES, result.values, strict=True))


def main() -> None:
    bicycle = Configurator()

    def show(event: str) -> None:
        print(event)
        if conflict := bicycle.conflict():
            print("  These cannot all hold:", *conflict, sep="\n    ")
            print("  Drop these wishes, and the rest can be met:", *bicycle.to_drop(), sep="\n    ")
        else:
            price, options = bicycle.cheapest()
            print(f"  frames left: {', '.join(bicycle.options('frame'))}")
            print(f"  from {price}:", ", ".join(f"{name} {option}" for name, option in options.items()))

    bicycle.choose("I want it light", "frame", "carbon")
    bicycle.choose("No oil on my trousers", "drive", "belt")
    bicycle.choose("I am cycling to Lisbon", "use", "touring")
    show("Three wishes")
    bicycle.withdraw("I want it light")
    show("Without the first")
    bicycle.limit("I can spend 2000", 2000)
    bicycle.choose("The hills are steep", "motor", "electric")
    show("With a budget and a motor")
    bicycle.withdraw("No oil on my trousers")
    show("Without the belt")


if __name__ == "__main__":
    main()

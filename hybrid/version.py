"""The version of this package. It is written down once, in pyproject.toml."""


def installed_version() -> str:
    from importlib.metadata import PackageNotFoundError, version  # slow to import, and seldom needed

    try:
        return version("hybrid-chr")
    except PackageNotFoundError:  # run straight from a checkout
        return "(not installed)"

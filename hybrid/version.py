"""The version of this package. It is written down once, in pyproject.toml."""

from importlib.metadata import PackageNotFoundError, version


def installed_version() -> str:
    try:
        return version("hybrid-chr")
    except PackageNotFoundError:  # run straight from a checkout
        return "(not installed)"

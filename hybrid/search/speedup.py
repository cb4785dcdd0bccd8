"""Finds the compiled form of the search modules, which setup.py builds where it can.

A build lies in a folder named after the source it was made from. So after an edit, in an editable install,
the old build is not found and the edited source runs. setup.py runs this file on its own: it imports
nothing from the package until it has to warn.
"""

import os
import zlib

COMPILED_MODULES = (
    *("variables", "nogoods", "ordering", "strategy", "cssp"),
    *("cbt", "lookback", "cbj", "dbt", "fbt"),
    *("heap", "trail", "analysis", "learn"),
)
BUILD_PREFIX = "compiled_"
_HERE = os.path.dirname(__file__)


def build_name() -> str:
    """The name of the folder for a build of the source as it is now."""
    checksum = 0
    for module in COMPILED_MODULES:
        with open(os.path.join(_HERE, f"{module}.py"), "rb") as source:
            checksum = zlib.crc32(source.read(), checksum)
    return f"{BUILD_PREFIX}{checksum:08x}"


def current_build() -> list[str]:
    """The folder to import from before the source, if there is one."""
    if not os.path.isdir(_HERE):  # imported from an archive
        return []
    builds = [name for name in os.listdir(_HERE) if name.startswith(BUILD_PREFIX)]
    if not builds:
        return []
    name = build_name()
    if name in builds:
        return [os.path.join(_HERE, name)]

    import warnings

    from hybrid.errors import HybridWarning

    warnings.warn(
        "the search changed since it was compiled, so it runs as plain Python: reinstall to compile it again",
        HybridWarning,
        stacklevel=2,
    )
    return []

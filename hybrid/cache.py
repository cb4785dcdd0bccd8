"""Where compiled handlers and downloaded instances are kept."""

import os
from pathlib import Path


def cache_dir() -> Path:
    """Return $HYBRID_CACHE_DIR, or else the user's cache folder. It may not exist yet."""
    if chosen := os.environ.get("HYBRID_CACHE_DIR"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_cache_dir

    return Path(user_cache_dir("hybrid-chr"))

"""The longest random tests take a share of their examples, or with HYBRID_THOROUGH=1, as in CI, all."""

import os

IS_THOROUGH = os.environ.get("HYBRID_THOROUGH") == "1"


def share_of(count, least=1):
    """A fifth. A test that asks for so many hard examples among its own asks for a share of those."""
    return count if IS_THOROUGH else max(-(-count // 5), least)

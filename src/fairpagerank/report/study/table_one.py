"""Whether a graph is the paper's, as far as its Table 1 can tell."""

from collections.abc import Iterable
from typing import Any

import numpy as np

# The table gives these to as few as three and two decimals.
_MODULARITY_TOLERANCE, _SHARE_TOLERANCE = 5e-4, 0.01


def differences(ours: Any, published: Any) -> dict[str, str]:
    """Of two rows of a table of datasets: each column that differs, with both values in words."""
    shares = np.array(published.shares.split(), float)
    found = {
        name: f"{getattr(ours, name):,} {name} (published: {getattr(published, name):,})"
        for name in ("nodes", "edges")
        if getattr(ours, name) != getattr(published, name)
    }
    if not abs(ours.modularity - published.modularity) <= _MODULARITY_TOLERANCE:
        found["modularity"] = (
            f"modularity {ours.modularity:.4f} (published: {published.modularity})"
        )
    if len(shares) != len(ours.shares) or np.abs(shares - ours.shares).max() > _SHARE_TOLERANCE:
        found["shares"] = f"shares {shares_text(ours.shares)} (published: {published.shares})"
    return found


def shares_text(shares: Iterable[float]) -> str:
    return " ".join(f"{share:.3f}" for share in shares)

"""What evacuation does to a toll. Only those who stay behind can die (Jonkman 2008, section 2)."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Share = TypeVar("Share", float, NDArray[np.float64])


def share_remaining(f_e: Share) -> Share:
    """Returns 1 − F_E: the factor on a toll if the share `f_e` of the people evacuate or shelter."""
    return 1 - f_e

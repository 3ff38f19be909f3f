"""One budget of work for the choice of measures, and each step's share of it."""

from typing import NamedTuple

_FEWEST_FRONTIER_POINTS = 8


class Effort(NamedTuple):
    """The work that a choice may take. It is counted, and not timed, so that every machine gives one answer.

    More work makes the gaps smaller. Time and memory grow in step with it. The same holds for each share.
    """

    work: int = 4_000_000

    @property
    def enumeration(self) -> int:
        """Combinations of options tried in listing the choices, over all decisions."""
        return self.work // 2

    @property
    def graph_entries(self) -> int:
        """Entries in the tables of the graph."""
        return self.work

    @property
    def layer_entries(self) -> int:
        """Entries of one of its layers, which have to be in memory together."""
        return self.work // 15

    @property
    def breach_rows(self) -> int:
        """Breach rows worked through, over all combinations of all rings. A row is quicker than an entry."""
        return 50 * self.work

    @property
    def ordering_steps(self) -> int:
        """Steps in finding an elimination order."""
        return 5 * self.work // 2

    @property
    def search_labels(self) -> int:
        """Labels made for one answer."""
        return 4 * self.work

    @property
    def frontier_labels(self) -> int:
        """Labels made for a frontier."""
        return self.work // 4

    @property
    def frontier_points(self) -> int:
        """Points kept of a frontier."""
        return max(self.work // 4000, _FEWEST_FRONTIER_POINTS)

    @property
    def fn_checks(self) -> int:
        """Sets checked against the FN line, times the rings and scenarios of each."""
        return self.work // 100

"""One pandera model per table. Validation, SQL comments and the data dictionary derive from them."""

from dijkring.schemas import (
    area_results,
    curve_results,
    economic_results,
    outlook_results,
    programme_results,
    provenance,
    risk_results,
    trajectory_results,
    variant_results,
)
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import Table, tables_in

INPUTS: dict[str, type[Table]] = {name: kind.table for name, kind in KINDS.items()}
_RESULT_MODULES = (
    risk_results,
    trajectory_results,
    economic_results,
    programme_results,
    curve_results,
    outlook_results,
    area_results,
    variant_results,
)
RESULTS: dict[str, type[Table]] = {
    name: table for module in _RESULT_MODULES for name, table in tables_in(module).items()
}
PROVENANCE: dict[str, type[Table]] = tables_in(provenance)

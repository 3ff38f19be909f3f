"""One pandera model per table. Validation, SQL comments and the data dictionary derive from them."""

from dijkring.schemas import economic_results, programme_results, provenance, risk_results, trajectory_results
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import Table, tables_in

INPUTS: dict[str, type[Table]] = {name: kind.table for name, kind in KINDS.items()}
RESULTS: dict[str, type[Table]] = (
    tables_in(risk_results)
    | tables_in(trajectory_results)
    | tables_in(economic_results)
    | tables_in(programme_results)
)
PROVENANCE: dict[str, type[Table]] = tables_in(provenance)

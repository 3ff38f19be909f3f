"""An area's own report: a page for its board, and a workbook."""

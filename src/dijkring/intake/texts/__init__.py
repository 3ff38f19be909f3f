"""Stage 6: the text beside the table and in its unused columns. It is applied, asked about or quoted."""

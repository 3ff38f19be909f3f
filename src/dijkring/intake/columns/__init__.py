"""Stage 4: which kind of table it is, and what each column means."""

"""Makes the page, its charts and the exports, all from what is in the warehouse."""

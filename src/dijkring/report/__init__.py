"""The page, its charts and the exports. All of it is read from the warehouse."""

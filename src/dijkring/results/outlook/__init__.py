"""The risk in the years ahead, with and without the projects."""

"""The minimum headway of block layouts, by blocking times."""

"""A seeded search for histories in which the VSS machine frees track under a vehicle. See docs/htd.md."""

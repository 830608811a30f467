"""The journey and segment profiles on board, and the route that they describe (SUBSET-125 6.4)."""

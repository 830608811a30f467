"""Wire formats of ETCS and ATO. No I/O, no state."""

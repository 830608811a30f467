"""The ETCS on-board: modes, position and supervision."""

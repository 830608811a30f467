"""The ATO on-board of SUBSET-125."""

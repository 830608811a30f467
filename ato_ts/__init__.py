"""The ATO trackside of SUBSET-125."""

"""The exchange with the ATO-TS over SUBSET-126 (SUBSET-125 10.1)."""

"""The ETCS trackside: RBC, interlocking and balises."""

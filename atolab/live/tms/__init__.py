"""The TMS of a live run.

`traffic` runs it without an ETCS trackside, `store` keeps its orders, `script` gives those of the scenario, and `link`
connects it with agents in other processes.
"""

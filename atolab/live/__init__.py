"""The actors as agents in real time, on real sockets.

`links` moves packets, and `pump` keeps a scheduler in step with a `clock`. `bench`, `onboard` and `trackside` put the
actors between the two. `agent` is one served process, and `api` its HTTP interface.
"""

"""Many runs: a plan, worker processes here or on a cluster, a store that survives a kill, a table and a report."""

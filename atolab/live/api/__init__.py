"""The HTTP API of an agent: `bodies` and `routes` say what it does, `server` guards it, and `client` calls it."""

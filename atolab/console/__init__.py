"""The live console: a page on loopback that shows a run, and lets a person act in it. Nothing here is public API."""

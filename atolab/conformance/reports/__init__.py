"""The verdicts of a conformance run as text, JSON, JUnit XML and HTML."""

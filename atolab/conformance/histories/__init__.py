"""Cases that lead scripted trains through a history, and read the RBC's VSS states after each step."""

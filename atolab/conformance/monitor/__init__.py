"""The passive monitor: the session and state rules of SUBSET-125, judged from packets alone."""

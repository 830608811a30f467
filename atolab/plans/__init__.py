"""What `atolab plan` needs beside the planner."""

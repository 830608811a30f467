"""The distance and timer of Automatic Track Ahead Free (EUG 16E156), and what they trade."""

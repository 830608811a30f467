"""Automatic Track Ahead Free (EUG 16E156): how a train that has just got an authority comes into full supervision.

`passage` holds the conditions of each method at one marker, `prompts` the messages that they need, and `procedure`
leads each train from marker to marker until one of them succeeds.
"""

"""Inputs that can be used, but are probably not what the user meant."""

"""Closed forms that need no mesh."""

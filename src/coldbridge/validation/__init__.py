"""The standards' cases, kept once for the command and the tests."""

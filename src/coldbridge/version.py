"""The version of the product, and of the format of its results."""

VERSION = "0.3.0"
RESULTS_FORMAT = 1

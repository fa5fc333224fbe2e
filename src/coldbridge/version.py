"""The version of the product, and of the format of its results."""

VERSION = "0.1.0"
RESULTS_FORMAT = 1

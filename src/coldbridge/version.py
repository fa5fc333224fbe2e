"""The version of the product, and of the formats that it stores."""

VERSION = "0.1.0"
CASE_FORMAT = 1
RESULTS_FORMAT = 1

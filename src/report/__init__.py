"""The report of a result file. This folder also runs on its own: python3 report RESULT."""

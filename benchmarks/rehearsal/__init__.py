"""The 2030/2031 base auction, from an empty site to its final report. `running` says how to run it."""

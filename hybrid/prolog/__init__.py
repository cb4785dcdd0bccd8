"""SWI-Prolog's side of the project: the Boolean rules, the baseline search and the bridge's worker."""

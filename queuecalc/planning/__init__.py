"""Questions asked backwards or many times: searches, sweeps and tables of scenarios."""

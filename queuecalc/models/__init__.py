"""Each model says its rates; the measures are derived once for all."""

"""Many runs of one study: what a run is, who runs it, its log, and what the runs show."""

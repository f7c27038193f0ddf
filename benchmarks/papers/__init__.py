"""Each paper's experiment, with its printed figures beside ours."""

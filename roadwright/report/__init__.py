"""Results as text, data files and pages. Nothing here prints or solves."""

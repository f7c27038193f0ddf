"""Projects: what each changes and costs, and which may be built together."""

"""Traffic assignment in compiled code, and how an equilibrium responds to a change."""

"""The exact method: spatial branch and bound, with column generation at each box."""

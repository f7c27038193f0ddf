"""Street layouts: their scores, their enumeration, and the answer that holds their front."""

"""What the studies on the flow LP share: setting it up, and turning its flows into an answer."""

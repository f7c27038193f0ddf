"""Logit stochastic user equilibrium, by Dial's loading."""

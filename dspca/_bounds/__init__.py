"""Upper bounds on the variance of any k variables."""

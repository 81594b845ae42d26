"""The compiled loops, one module an algorithm. They trust their arguments."""

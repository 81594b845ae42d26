"""The pool of variables that could matter, its entries, and the scan of its pairs."""

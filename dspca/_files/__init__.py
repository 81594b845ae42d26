"""Tables, matrices and records as people save them, from bytes to cells to numbers.

It offers `read_table`, `diagnosis_matrix` and `formats.read_any`. For corpora it offers `sources`,
`decoding`, `market` and `tenx`.
"""

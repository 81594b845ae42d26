"""Tables, matrices and records as people save them, from bytes to cells to numbers.

It offers `formats.read_matrix`, `diagnosis_matrix`, and `decoding` for any other text.
"""

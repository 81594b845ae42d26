"""Parse lines of "document word count" and hand each whole document to a Tally.

Every buffer ends in a newline, and no scan passes one, so only the reads of eight bytes at
once need a test for the buffer's end.
"""

import sys

import numpy as np

cimport cython
from libc.math cimport floor, pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from dspca.corpus._tally cimport Tally

cdef enum Fault:
    NONE, SYNTAX, DOCUMENT, WORD, COUNT, ORDER

FAULTS = ("", "syntax", "document", "word", "count", "order")

ctypedef const unsigned char* Text

cdef bint LITTLE_ENDIAN_HOST = sys.byteorder == "little"


cdef inline uint64_t eight_bytes(Text p) noexcept nogil:
    cdef uint64_t value
    memcpy(&value, p, 8)
    return value


cdef inline int count_digits(uint64_t text) noexcept nogil:
    """How many of eight bytes are digits before the first that is not, with no branch."""
    cdef uint64_t ones = 0x0101010101010101ULL, offset = text ^ (0x30 * ones)
    cdef uint64_t others = ((offset + 0x76 * ones) | offset) & (0x80 * ones)
    return ((((others - 1) & ~others) >> 7 & ones) * ones) >> 56


cdef inline uint64_t digits_value(uint64_t text, int digits) noexcept nogil:
    """The first 1 to 8 bytes as a number, by combining digits in pairs, fours and eights."""
    text = (text & 0x0F0F0F0F0F0F0F0FULL) << (64 - 8 * digits)
    text = (10 * text + (text >> 8)) & 0x00FF00FF00FF00FFULL
    text = (100 * text + (text >> 16)) & 0x0000FFFF0000FFFFULL
    return (10000 * text + (text >> 32)) & 0xFFFFFFFFULL


cdef inline bint is_digit(Text p) noexcept nogil:
    return <unsigned char>(p[0] - c"0") < 10


cdef inline Text skip_blanks(Text p) noexcept nogil:
    while p[0] == c" " or p[0] == c"\t" or p[0] == c"\r":
        p += 1
    return p


cdef inline Text read_digits(Text p, Py_ssize_t* out) noexcept nogil:
    """Whole numbers of over 18 digits wrap around: the caller must look at the length."""
    cdef size_t value = 0
    while is_digit(p):
        value = 10 * value + (p[0] - c"0")
        p += 1
    out[0] = value
    return p


cdef Text read_number(Text p, double* out) noexcept nogil:
    """A decimal number that a blank ends, or NULL. strtod would depend on the locale."""
    cdef double value = 0, sign = -1 if p[0] == c"-" else 1
    cdef Py_ssize_t digits = 0, shift = 0, exponent
    cdef bint fraction = False, negative
    cdef Text start
    p += p[0] == c"-" or p[0] == c"+"
    while is_digit(p) or (p[0] == c"." and not fraction):
        if p[0] == c".":
            fraction = True
        elif value < 1e17:
            value, shift, digits = 10 * value + (p[0] - c"0"), shift - fraction, digits + 1
        else:
            shift += not fraction
        p += 1
    if digits and (p[0] == c"e" or p[0] == c"E"):
        negative = p[1] == c"-"
        start = p + 1 + (negative or p[1] == c"+")
        p = read_digits(start, &exponent)
        if not 0 < p - start < 6:
            return NULL
        shift += -exponent if negative else exponent
    if digits == 0 or (p[0] != c"\n" and skip_blanks(p) == p):
        return NULL
    # Zeros after the point must not round a whole number, as a division by 1e18 would.
    while shift < 0 and value >= 10 and value == 10 * floor(value / 10):
        value, shift = value / 10, shift + 1
    if shift and value:
        value = value * pow(10, shift) if shift > 0 else value / pow(10, -shift)
    out[0] = sign * value
    return p


@cython.final
cdef class Parser:
    """It holds one open document, and sums a word's repeats within it.

    With `partial` the text is a piece of a file, whose first and last documents may go on in other
    pieces. They are not tallied, but returned by `edges` for another Parser to `join`.
    """

    cdef Tally tally
    cdef Py_ssize_t documents, words, document, size
    cdef bint pattern, partial, rising
    cdef int[::1] ids, slots
    cdef double[::1] counts
    cdef int[::1] first_ids
    cdef double[::1] first_counts
    cdef Py_ssize_t first_document, first_size
    cdef readonly Py_ssize_t lines, entries, first_line

    def __init__(
        self, Tally tally, Py_ssize_t documents, Py_ssize_t words, bint pattern, bint partial
    ):
        self.tally, self.documents, self.words = tally, documents, words
        self.pattern, self.partial = pattern, partial
        self.ids, self.first_ids, self.slots = np.zeros((3, words), dtype=np.intc)
        self.counts, self.first_counts = np.empty((2, words))

    def feed(self, const unsigned char[::1] text):
        """Parse whole lines. Return "", or the kind of fault on the line after `lines` lines."""
        cdef Fault fault
        if text.shape[0] == 0:
            return ""
        if text[text.shape[0] - 1] != c"\n":
            raise ValueError("the text must end in a newline")
        with nogil:
            fault = self.parse(&text[0], &text[0] + text.shape[0])
        return FAULTS[<int>fault]

    def edges(self):
        """The documents that were not tallied, each as its number, word indices and counts."""
        first = self.first_size
        found = (
            (self.first_document, self.first_ids[:first], self.first_counts[:first]),
            (self.document, self.ids[:self.size], self.counts[:self.size]),
        )
        return [(doc, np.array(ids), np.array(counts)) for doc, ids, counts in found if doc]

    def join(self, Py_ssize_t document, const int[::1] ids, const double[::1] counts):
        """Take in an edge; return "" or "order"."""
        cdef Py_ssize_t i
        for i in range(ids.shape[0]):
            if self.take(document, ids[i] + 1, counts[i]) != NONE:
                return "order"
        return ""

    def close(self):
        """Tally the open document."""
        self.flush()

    cdef Fault parse(self, Text p, Text end) noexcept nogil:
        cdef Py_ssize_t document, word, count
        cdef Text line, a
        cdef Fault fault
        while p < end:
            # The usual line is three short runs of digits, one blank apart.
            line = p
            a = p = read_digits(p, &document)
            word = count = -1
            if (p[0] == c" " or p[0] == c"\t") and p > line:
                p = read_digits(p + 1, &word)
                if (p[0] == c" " or p[0] == c"\t") and p > a + 1 and is_digit(p + 1):
                    p = read_digits(p + 1, &count)
                    p += p[0] == c"\r"
            if p[0] == c"\n" and count >= 0 and p - line < 23 and not self.pattern:
                fault = self.take(document, word, count)
                if fault == NONE and self.rising and a - line < 8 and end - p > 32:
                    p = self.continue_document(p + 1, end, line, a - line + 1) - 1
            else:
                fault = self.parse_slowly(line)
                while p[0] != c"\n":
                    p += 1
            if fault != NONE:
                return fault
            self.lines += 1
            p += 1
        return NONE

    cdef Text continue_document(self, Text p, Text end, Text model, int width) noexcept nogil:
        """Take the lines that open with the same `width` bytes as `model` and a higher word.

        This is where the time goes. It returns the first line that is any different.
        """
        cdef uint64_t mask = ~0ULL >> (64 - 8 * width), opening = eight_bytes(model) & mask, text
        cdef Py_ssize_t size = self.size, last = self.ids[size - 1] + 1, word, count
        cdef int digits
        cdef int* ids = &self.ids[0]
        cdef double* counts = &self.counts[0]
        cdef Text q
        while LITTLE_ENDIAN_HOST and end - p > 32 and eight_bytes(p) & mask == opening:
            text = eight_bytes(p + width)
            digits = count_digits(text)
            q = p + width + digits
            if digits == 0 or q[0] != model[width - 1] or not is_digit(q + 1):
                break
            word, count = digits_value(text, digits), q[1] - c"0"
            q += 2
            if q[0] != c"\n":
                if is_digit(q):
                    count = 10 * count + (q[0] - c"0")
                    q += 1
                q += q[0] == c"\r"
                if q[0] != c"\n":
                    break
            if not last < word <= self.words:
                break
            ids[size], counts[size] = word - 1, count
            size, last, p = size + 1, word, q + 1
        self.lines += size - self.size
        self.entries += size - self.size
        self.size = size
        return p

    cdef Fault parse_slowly(self, Text p) noexcept nogil:
        cdef double[3] fields
        cdef int i
        p = skip_blanks(p)
        if p[0] == c"\n" or p[0] == c"%":
            return NONE
        fields[2] = 1
        for i in range(2 if self.pattern else 3):
            p = read_number(p, &fields[i])
            if p == NULL:
                return SYNTAX
            p = skip_blanks(p)
        if p[0] != c"\n":
            return SYNTAX
        if not (1 <= fields[0] <= self.documents and fields[0] == floor(fields[0])):
            return DOCUMENT
        if not (1 <= fields[1] <= self.words and fields[1] == floor(fields[1])):
            return WORD
        if not 0 <= fields[2] <= 1e100:
            return COUNT
        return self.take(<Py_ssize_t>fields[0], <Py_ssize_t>fields[1], fields[2])

    cdef inline Fault take(self, Py_ssize_t document, Py_ssize_t word, double count) noexcept nogil:
        cdef Py_ssize_t slot
        if document != self.document or document == 0:
            if not 1 <= document <= self.documents:
                return DOCUMENT
            if document < self.document:
                return ORDER
            self.flush()
            self.document = document
        if not 1 <= word <= self.words:
            return WORD
        self.entries += 1
        word -= 1
        # Words that only rise cannot repeat, so the table of slots waits until one falls.
        if self.size and (not self.rising or word <= self.ids[self.size - 1]):
            if self.rising:
                self.rising = False
                for slot in range(self.size):
                    self.slots[self.ids[slot]] = slot
            slot = self.slots[word]
            if slot < self.size and self.ids[slot] == word:
                self.counts[slot] += count
                return NONE
            self.slots[word] = self.size
        self.ids[self.size], self.counts[self.size] = word, count
        self.size += 1
        return NONE

    cdef void flush(self) noexcept nogil:
        cdef Py_ssize_t i
        if self.document == 0:
            self.first_line = self.lines
        elif self.partial and self.first_document == 0:
            self.first_document, self.first_size = self.document, self.size
            for i in range(self.size):
                self.first_ids[i], self.first_counts[i] = self.ids[i], self.counts[i]
        elif self.size:
            self.tally.add(self.size, &self.ids[0], &self.counts[0])
        self.size, self.rising = 0, True

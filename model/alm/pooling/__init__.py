"""A few pools that stand for a book's many rows. `valuation/correction.py` removes their error.

A pool's terms and decrements in each year are its rows' means, weighted by what each is expected to
hold in that year. Nothing here can bias a value: a poor pool only makes the correction noisier.
"""

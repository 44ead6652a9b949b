"""Fits a correction factor on a hand value to FE: the command `femcheck fit`.

`fitting.py` has the steps in order. A *family* is the parts over which the factor is fitted, a
*ratio* is a dimensionless expression of a part's values, and a *term* is a product of ratios.
"""

"""Sizing finds the value of one input at which a case's least margin is the wanted one.

`request.py` reads what is asked, and lays out the parts of one size. `trials.py` solves and judges
them. `search.py` chooses the values to try. `answer.py` runs it by hand and by FE, and makes the
record, whose sentences are in `wording.py`.
"""

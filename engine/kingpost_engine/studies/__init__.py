"""Parametric studies: plan one, solve its chunks anywhere and in any order, then export and summarise them."""

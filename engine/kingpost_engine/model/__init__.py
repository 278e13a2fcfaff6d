"""The checked model, as arrays.

Shapes throughout the engine are written with V variants, n nodes, d freedoms a node, m elements, s supports
and C cases.
"""

"""Turns an analysis's arrays into the result document, and describes what stands in one."""

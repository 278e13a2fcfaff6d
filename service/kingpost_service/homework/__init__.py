"""Homework: problems, students' submissions, grades and keys."""

"""The printable report, as HTML that has no script and loads nothing."""

from kingpost_engine.reports.html_report import report

__all__ = ["report"]

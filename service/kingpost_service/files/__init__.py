"""Files to download: a job's pictures, report and spreadsheets, and models in other formats."""

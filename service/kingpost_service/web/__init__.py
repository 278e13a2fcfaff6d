"""What a browser opens: the web page, and Swagger UI."""

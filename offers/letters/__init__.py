"""What the letters say. Each is composed as plain data, which the preview and the PDF both show."""

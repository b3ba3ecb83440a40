"""What every app shares: form fields, stored files, PDFs, background jobs and page helpers."""

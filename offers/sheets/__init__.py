"""The files that users bring: offer sheets and parameter files. No Django."""

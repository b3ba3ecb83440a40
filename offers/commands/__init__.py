"""Commands that need no server and no set-up, and so start without Django."""

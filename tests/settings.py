"""The product's settings, on a throwaway data folder."""

import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="msoc-test-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["MSOC_DATA_DIR"] = _data_dir

from msoc_review.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

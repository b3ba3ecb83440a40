"""The product's settings, on a throwaway data folder and never on a developer's own services.

MSOC_TEST_DATABASE_URL and MSOC_TEST_REDIS_URL opt in to PostgreSQL and Redis.
"""

import atexit
import os
import shutil
import tempfile

for _name in list(os.environ):
    if _name in ("PORT", "EMAIL_URL") or (_name.startswith("MSOC_") and not _name.startswith("MSOC_TEST_")):
        del os.environ[_name]
for _name in ("DATABASE_URL", "REDIS_URL"):
    os.environ[_name] = os.environ.get(f"MSOC_TEST_{_name}", "")

_data_dir = tempfile.mkdtemp(prefix="msoc-test-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["MSOC_DATA_DIR"] = _data_dir

from msoc_review.settings import *  # noqa: E402, F403
from msoc_review.settings import DATA_DIR, DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file rather than memory, so that threads and worker processes can share it.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

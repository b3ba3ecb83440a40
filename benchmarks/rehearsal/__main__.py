import sys

from benchmarks.rehearsal.running import main

if __name__ == "__main__":
    sys.exit(main())

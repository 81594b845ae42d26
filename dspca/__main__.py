"""python -m dspca"""

import sys

from dspca._shell.command import main

if __name__ == "__main__":
    sys.exit(main())

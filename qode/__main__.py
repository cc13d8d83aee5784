"""`python -m qode`."""

import sys

from qode.cli import main

sys.exit(main())

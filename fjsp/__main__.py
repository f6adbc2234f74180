import sys

from fjsp.cli import main

sys.exit(main())

"""Speed and memory, always beside a peer that is measured in the same run."""

import logging

logging.disable()  # notes on the synthetic graphs would clutter the tables

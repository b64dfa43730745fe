import os

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")

# On a slow machine a progress bar would appear, and differ from a notebook's stored output.
os.environ["CREDIT_LAB_PROGRESS"] = "0"

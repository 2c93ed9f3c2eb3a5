"""Django's own commands on a scratch data folder, as in `python tools/manage.py makemigrations sms`."""

import sys
import tempfile
from pathlib import Path

from django.core.management import execute_from_command_line

from kopis.centre.config import Config
from kopis.centre.site import boot

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        boot.configure(Config(data_dir=Path(scratch)))
        execute_from_command_line(sys.argv)

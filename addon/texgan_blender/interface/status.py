"""What the panels show of the tasks. `tasks/background.py` keeps it current."""

from typing import Any, Literal

Kind = Literal["bake", "terrain", "export", "train", "scan", "seeds", "doctor", "setup", "weather"]

running: dict[Kind, Any] = {}  # each is a `tasks.client.Task`
failures: dict[Kind, str] = {}  # the last task's error, shown until the next task starts
news: dict[Kind, str] = {}  # the last task's notice, if it succeeded

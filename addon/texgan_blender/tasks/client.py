"""One task in the engine's own process. `core/cli/worker.py` is the other end."""

import json
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..engine import api
from .process import Engine, engine_for_bake

Event = dict[str, Any]


class Task:
    """Make one, put any input files in its `folder`, `start` it, `poll` it, and always `close` it."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="texgan-"))
        self.done = 0.0
        self.note = ""
        self.result: Event | None = None
        self.error = ""
        self.stopping = False
        self._process: Engine | None = None
        self._read = 0
        self._first_progress: tuple[float, float] | None = None

    def start(self, python: Path | None, request: Event) -> None:
        """`python` is an interpreter with torch, or None for Blender's own."""
        (self.folder / "request.json").write_text(json.dumps(request), encoding="utf-8")
        (self.folder / "events.jsonl").touch()
        self._process = (engine_for_bake if request["task"] == "bake" else Engine)(python, self.folder)

    def start_bake(self, python: Path | None, job: api.Job, preview: bool = False) -> None:
        terrain = isinstance(job, api.TerrainJob)
        self.start(
            python, {"task": "bake", "job": api.to_record(job), "terrain": terrain, "preview": preview}
        )

    @property
    def ended(self) -> bool:
        return bool(self.error) or self.result is not None

    def poll(self) -> list[Event]:
        """The events since the last call. It never waits."""
        assert self._process is not None
        exited = self._process.poll() is not None  # asked first, so that no last event is missed
        with (self.folder / "events.jsonl").open("rb") as file:
            file.seek(self._read)
            *lines, _ = file.read().split(b"\n")
        self._read += sum(len(line) + 1 for line in lines)
        events = [json.loads(line) for line in lines]
        for event in events:
            self._take(event)
        if exited and not self.ended:
            log = self._process.last_words()
            print(log, file=sys.stderr)
            cause = log.splitlines()[-1] if log else f"status {self._process.returncode}"
            self.error = (
                f"The engine ended early ({cause}). Try again, or check the Python in TexGAN's preferences."
            )
        return events

    def _take(self, event: Event) -> None:
        if event["event"] == "progress":
            self.done = event["done"]
            self._first_progress = (
                None if self.done == 1 else self._first_progress or (time.monotonic(), self.done)
            )
        elif event["event"] == "note":
            self.note = event["text"]
        elif event["event"] == "error":
            self.error = event["text"]
        elif event["event"] == "done":
            self.result = event

    def follow(self) -> Iterator[Event]:
        """Wait for the end, for scripts: timers do not fire under `blender -b`."""
        while not self.ended:
            time.sleep(0.02)
            yield from self.poll()
        if self.error:
            raise api.TexganError(self.error)

    def status(self) -> str:
        if self.stopping:
            return "Stopping"
        if not self._first_progress or self.done <= self._first_progress[1]:
            return "Starting"
        since, then = self._first_progress
        left = round((time.monotonic() - since) / (self.done - then) * (1 - self.done))
        return f"{self.done:.0%}, {left // 60}:{left % 60:02} left"

    def stop(self) -> None:
        """Ask the engine to end. A training run saves its model first."""
        self.stopping = True
        if self._process:
            self._process.stop()

    def close(self, patience: float = 0.0) -> None:
        """End the process after `patience` seconds at most, unless it rests, and delete the folder."""
        if self._process and self.result and self.result.get("waits") and not self.stopping:
            self._process.rest(self.result["waits"])
            self._process = None
        self.stop()
        if self._process:
            self._process.end(patience)
        shutil.rmtree(self.folder, ignore_errors=True)

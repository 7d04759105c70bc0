"""A real Blender window on a virtual screen, worked with a real mouse and keyboard."""

import json
import os
import shlex
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

WIDTH, HEIGHT = 1280, 900
# Another Blender than the one on the PATH, as a command line.
BLENDER = shlex.split(os.environ.get("TEXGAN_TEST_BLENDER", "blender"))
# From the sidebar's top right corner.
TAB, FIRST_PANEL = (10, 175), (130, 16)
_COLUMN, _STEP = 150, 18


class Window:
    def __init__(self, folder, environment, blender):
        self.folder, self.environment, self.blender = folder, environment, blender

    def ask(self, expression):
        (self.folder / "asking").write_text(expression)
        (self.folder / "asking").rename(self.folder / "question")
        answer = self.folder / "answer"
        wait_until(lambda: answer.exists() or self.blender.poll() is not None, expression)
        assert answer.exists(), (self.folder / "log").read_text()
        reply = json.loads(answer.read_text())
        answer.unlink()
        assert "error" not in reply, reply
        return reply["value"]

    def wait_for(self, expression):
        wait_until(lambda: self.ask(expression), expression)

    def send(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)

    def point(self, from_right, from_top, nudges=(2, 0)):
        """At a place in the sidebar."""
        right, top = self.ask("sidebar().x + sidebar().width, sidebar().y + sidebar().height")
        for nudge in nudges:  # Blender finds the button under the pointer only when it moves
            self.send("mousemove", right - from_right + nudge, HEIGHT - top + from_top)
            self.settle()

    def click(self, from_right, from_top):
        self.point(from_right, from_top)
        self.send("click", 1)
        self.settle()

    def open_tab(self):
        self.ask("setattr(view().spaces.active.shading, 'type', 'WIREFRAME')")  # quick without a GPU
        if self.ask("hasattr(sidebar(), 'active_panel_category')"):
            self.ask("setattr(sidebar(), 'active_panel_category', 'TexGAN'), sidebar().tag_redraw()")
            self.settle()
        else:
            self.click(*TAB)

    def find(self, operator, near=365):
        """The place of an operator's button, found by hovering over the sidebar from `near` outward."""
        for down in sorted(range(40, HEIGHT - 160, _STEP), key=lambda down: abs(down - near)):
            self.point(_COLUMN, down, nudges=(0,))
            if self.ask("hovered()").startswith(f"bpy.ops.texgan.{operator}("):
                return _COLUMN, down
        raise AssertionError(f"the sidebar shows no button for {operator}")

    def settle(self):
        for _ in range(3):  # each answer takes a turn of Blender's event loop
            self.ask("0")

    def screenshot(self, path):
        self.settle()
        subprocess.run(["import", "-window", "root", path], env=self.environment, check=True)


def wait_until(condition, what):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


@contextmanager
def process(command, **options):
    with subprocess.Popen(command, **options) as started:
        try:
            yield started
        finally:
            started.terminate()


@contextmanager
def open_window(archive, folder, environment):
    """With the add-on's tab open in the sidebar."""
    read, write = os.pipe()
    screen = ["Xvfb", "-displayfd", str(write), "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-nolisten", "tcp"]
    with process(screen, pass_fds=[write], stderr=subprocess.DEVNULL), open(read) as pipe:
        os.close(write)
        environment = environment | {"DISPLAY": f":{pipe.readline().strip()}"}
        probe = Path(__file__).with_name("window_probe.py")
        command = [
            *BLENDER,
            "--factory-startup",
            "-p",
            "0",
            "0",
            str(WIDTH),
            str(HEIGHT),
            "-P",
            probe,
            "--",
            archive,
            folder,
        ]
        with (
            (folder / "log").open("w") as log,
            process(command, env=environment, stdout=log, stderr=log) as blender,
        ):
            window = Window(folder, environment, blender)
            window.settle()
            window.open_tab()
            yield window

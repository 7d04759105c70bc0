"""Training for a number of steps, whatever the machine's speed."""

from core import load_model
from core.train.job import TrainJob, Watcher
from core.train.start import train


def run(steps, *exemplars, out, **options):
    """Returns the model and what was said."""
    notes, left = [], iter(range(steps - 1, -1, -1))
    train(
        TrainJob(exemplars, out, minutes=30, **options),
        Watcher(notify=notes.append, should_stop=lambda: next(left) == 0),
    )
    return load_model(out), " ".join(notes)


def scheduled(monkeypatch, recipe, steps):
    """The recipe goes through its whole schedule in that many steps, and not by the clock."""
    step = recipe.step
    monkeypatch.setattr(recipe, "step", lambda self, count, _: step(self, count, min(0.99, count / steps)))

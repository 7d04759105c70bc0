"""Whether a graphics card gets the work, and what happens when it fails in the middle of it."""

from collections.abc import Callable
from functools import partial

from ....base.arrays import Array
from ....base.errors import TexganError
from ....base.plane import Window
from ....base.progress import Notify
from ...field.latent import Latents
from ..base import Decoder, Program, reason_of
from .card import Card
from .history import History
from .trial import allowed_error, error_of, megapixels_per_second


def has_crashed(card: Card, notify: Notify) -> bool:
    if crashed := History(card.identity).crashed:
        notify(
            f"{card.name} is not used, as its driver crashed in an earlier run. "
            "Update the driver, then run `texgan doctor` or press Check in the preferences to try it again."
        )
    return crashed


def admit(
    card: Card, program: Program, notify: Notify, rival: Callable[[], Decoder] | None
) -> Decoder | None:
    """The card's decoder, if it agrees with NumPy and is faster than any `rival`."""
    history = History(card.identity)
    if (rival and (card.software or history.faster is False)) or has_crashed(card, notify):
        return None
    try:
        with history.watching():
            decoder = card.decoder(program)
            error = error_of(decoder, program)
            if not error <= allowed_error(decoder):
                raise RuntimeError(f"its pixels are wrong by {error:.0f} in 255")
            speed = megapixels_per_second(decoder, program) if rival and history.faster is None else None
    except Exception as failure:  # each library under a device has errors of its own
        notify(f"{card.name} is not used, as it fails a trial ({reason_of(failure)}). Update its driver.")
        return None
    if rival and speed is not None:
        faster = speed > megapixels_per_second(rival(), program)
        history.record_speed(faster)
        if not faster:
            return None
    return decoder


class GuardedDecoder:
    """A card's decoder. If the card is lost, that chunk and all later ones are decoded by `cpu`."""

    def __init__(self, card: Card, decoder: Decoder, cpu: Callable[[], Decoder], notify: Notify) -> None:
        self._card, self._cpu, self._notify = card, cpu, notify
        self._history = History(card.identity)
        self.chunk = decoder.chunk
        self._use(decoder)

    def _use(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self.label, self.on_card, self.half = decoder.label, decoder.on_card, decoder.half

    def start(self, field: Latents, window: Window) -> Callable[[], Array]:
        if not self.on_card:
            return self._decoder.start(field, window)
        try:
            with self._history.watching():
                return partial(self._collect, self._decoder.start(field, window), field, window)
        except (MemoryError, TexganError):  # the caller tries a smaller window, or the input is at fault
            raise
        except Exception as failure:
            self._give_up(failure)
        return self._decoder.start(field, window)

    def _collect(self, collect: Callable[[], Array], field: Latents, window: Window) -> Array:
        try:
            with self._history.watching():
                return collect()
        except Exception as failure:
            self._give_up(failure)
        return self._decoder.start(field, window)()

    def _give_up(self, failure: Exception) -> None:
        if self.on_card:
            self._use(self._cpu())
            self._notify(f"{self._card.name} failed ({reason_of(failure)}): going on with {self.label}.")

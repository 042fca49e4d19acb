"""Progress in a terminal, in a notebook, or as plain lines."""

import html
import sys
import time
from typing import Any

# Short runs show nothing. A log gets a line this often.
QUIET_SECONDS = 0.5
LINE_SECONDS = 5.0
BAR_WIDTH = 16

# For a stage: the seconds left above which it is remarked on, once, and the remark.
ADVICE = {
    "searching": (
        3600.0,
        (
            "warning: the search will take over an hour. To shorten it, lower the width (each unit costs about ten "
            "times more, and far more with several features), use fewer features or rows, or use a cluster"
        ),
    ),
    "polynomials": (
        3.0,
        "note: the search is done, but its polynomials can take long; with max_degree=0 the list is the same",
    ),
}


class Progress:
    """A listener for the native code. It clears what it has shown when its `with` block ends."""

    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._due = time.monotonic() + QUIET_SECONDS
        self._notebook_handle: Any = None
        self._has_bar = False
        self._advice = dict(ADVICE)

    def __enter__(self) -> "Progress":  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        self._clear_bar()
        if self._notebook_handle is not None:
            self._notebook_handle.update({"text/html": "", "text/plain": ""}, raw=True)

    def __call__(self, share: float | None, text: str, stage: str = "", seconds_left: float | None = None) -> None:
        """Takes the fields of the Rust `Progress`, or with no share a note. The text is only ever shown."""
        if not self._is_wanted:
            return
        if stage in self._advice and (seconds_left or 0.0) > self._advice[stage][0]:
            self._note(self._advice.pop(stage)[1])
        if share is None:
            self._note(text)
        elif time.monotonic() >= self._due:
            self._show(share, text)

    def _note(self, text: str) -> None:
        self._clear_bar()
        print(text, file=sys.stderr, flush=True)

    def _show(self, share: float, text: str) -> None:
        if _is_in_notebook():
            self._show_in_notebook(share, text)
        elif sys.stderr.isatty():
            bar = "=" * int(share * BAR_WIDTH)
            print(f"\r[{bar:{BAR_WIDTH}}] {text[:60]}\x1b[K", end="", file=sys.stderr, flush=True)
            self._has_bar = True
        else:
            print(text, file=sys.stderr, flush=True)
            self._due = time.monotonic() + LINE_SECONDS

    def _show_in_notebook(self, share: float, text: str) -> None:
        content = {"text/html": f'<progress value="{share:.3f}"></progress> {html.escape(text)}', "text/plain": text}
        if self._notebook_handle is None:
            self._notebook_handle = sys.modules["IPython.display"].display(content, raw=True, display_id=True)
        else:
            self._notebook_handle.update(content, raw=True)

    def _clear_bar(self) -> None:
        if self._has_bar:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._has_bar = False


def _is_in_notebook() -> bool:
    return "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")

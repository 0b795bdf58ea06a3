"""The program that holds the graph windows.

It prints a line once it has a display. Then it reads "SIZE NAME", a newline and SIZE bytes of PNG
for each graph; size 0 closes the windows that match NAME. It ends when its input has ended and
its last window is closed.
"""

import io
import sys
import threading
import tkinter
from fnmatch import filter as matching
from queue import SimpleQueue

from PIL import Image, ImageOps, ImageTk

_POLL_MILLISECONDS = 50
_FIRST_SIZE = 0.6  # of the picture's pixels


class GraphWindow(tkinter.Toplevel):
    def __init__(self, root: tkinter.Tk, name: str) -> None:
        super().__init__(root)
        self.title(f"{name} - stcmd")
        self.picture = Image.new("RGB", (1, 1), "white")
        self.view = tkinter.Label(self, background="white", borderwidth=0)
        self.view.place(relwidth=1, relheight=1)
        self.view.bind("<Configure>", lambda event: self.fit())
        for key in ("q", "<Escape>"):
            self.bind(key, lambda event: self.destroy())

    def show(self, png: bytes) -> None:
        before, self.picture = self.picture.size, Image.open(io.BytesIO(png))
        if self.picture.size != before:
            width, height = self.picture.size
            room = min(self.winfo_screenwidth() / width, self.winfo_screenheight() / height)
            scale = min(_FIRST_SIZE, 0.9 * room)
            self.geometry(f"{round(scale * width)}x{round(scale * height)}")
        self.fit()
        self.lift()

    def fit(self) -> None:
        size = max(self.view.winfo_width(), 32), max(self.view.winfo_height(), 32)
        # Tk shows an image only while Python holds on to it.
        self.shown = ImageTk.PhotoImage(
            ImageOps.contain(self.picture, size, Image.Resampling.LANCZOS)
        )
        self.view.configure(image=self.shown)


def _read(inbox: SimpleQueue[tuple[str, bytes]]) -> None:
    while heading := sys.stdin.buffer.readline():
        size, name = heading.decode().split()
        inbox.put((name, sys.stdin.buffer.read(int(size))))


def main() -> None:
    root = tkinter.Tk()
    root.withdraw()
    print("ready", flush=True)
    inbox: SimpleQueue[tuple[str, bytes]] = SimpleQueue()
    reader = threading.Thread(target=_read, args=(inbox,), daemon=True)
    reader.start()
    windows: dict[str, GraphWindow] = {}

    def poll() -> None:
        root.after(_POLL_MILLISECONDS, poll)
        ended = not reader.is_alive()
        while not inbox.empty():
            name, png = inbox.get()
            if not png:
                for closed in matching(windows, name):
                    windows.pop(closed).destroy()
                continue
            if name not in windows or not windows[name].winfo_exists():
                windows[name] = GraphWindow(root, name)
            windows[name].show(png)
        if ended and not root.winfo_children():
            root.destroy()

    poll()
    root.mainloop()


if __name__ == "__main__":
    main()

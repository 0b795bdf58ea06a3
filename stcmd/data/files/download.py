"""Fetching a file from an http or https address."""

import http.client
import shutil
import socket
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import quote

from stcmd.errors import OUT_OF_ROOM, StataError, file_error

TIMEOUT_SECONDS = 30  # of silence, while connecting or between two parts of the file


def download(address: str, target: Path) -> None:
    try:
        request = urllib.request.Request(
            quote(address, safe="%/:=&?~#+!$,;'@()*[]"),
            headers={"User-Agent": "stcmd"},
        )
        with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as reply:
            with target.open("wb") as file:
                shutil.copyfileobj(reply, file)
            if getattr(reply, "length", None):
                raise http.client.IncompleteRead(b"", reply.length)
    except (OSError, http.client.HTTPException, ValueError) as error:
        raise _failure(address, error) from error


def _failure(address: str, error: Exception) -> StataError:
    if isinstance(error, urllib.error.HTTPError):
        answer = f"the server answered {error.code} {error.reason}"
        if error.code in (404, 410):
            return StataError(601, f"file {address} not found", answer)
        return StataError(672, "server refused to send file", answer)
    if isinstance(error, OSError) and error.errno in OUT_OF_ROOM:
        return file_error(error, f"{address} (its temporary copy)")
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(cause, socket.gaierror):
        return StataError(631, "host not found", f"check {address}, and that you are online")
    if isinstance(cause, TimeoutError):
        hint = f"{address} sent nothing for {TIMEOUT_SECONDS:g} seconds"
        return StataError(2, "connection timed out", hint)
    if isinstance(cause, http.client.IncompleteRead):
        return StataError(612, "unexpected end of file", "the download broke off; try again")
    if isinstance(cause, ValueError | http.client.InvalidURL | str) and not isinstance(
        cause, OSError
    ):
        return StataError(198, "invalid file specification", f"{address}: {cause}")
    return StataError(677, "remote connection failed", f"{address}: {cause}; are you online?")

"""The child process that loads UAPKI, so that a crash or a hang in it cannot take the service down.

Its input is the library's path and a list of requests. It prints the answers, up to the first error.
"""

import ctypes
import json
import os
import sys


def main() -> None:
    """Pass the requests on standard input to the library."""
    job = json.load(sys.stdin.buffer)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What the library prints must not mix with its answers.
    try:
        library = ctypes.CDLL(job["library"])
        library.process.argtypes, library.process.restype = [ctypes.c_char_p], ctypes.c_void_p
        library.json_free.argtypes, library.json_free.restype = [ctypes.c_void_p], None
    except (OSError, AttributeError) as error:
        sys.exit(str(error))
    with answers:
        for request in job["requests"]:
            pointer = library.process(json.dumps(request, ensure_ascii=False).encode())
            answer = json.loads(ctypes.string_at(pointer).decode(errors="replace"))
            library.json_free(pointer)
            answers.write(json.dumps(answer).encode() + b"\n")
            if answer["errorCode"]:
                break


if __name__ == "__main__":
    main()

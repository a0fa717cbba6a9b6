"""How long `llc lsp` takes to answer about a file of 10,000 lines, each time straight after an edit."""

import json
import subprocess
import time
from typing import IO, Any

from .measure import RunError, Session
from .report import milliseconds, table, verdict

MOST = 0.1
Json = dict[str, Any]

# Each language's first line, and ten lines that call the function before them and `base`.
PROGRAMS = {
    "ll": (
        "fun base (l, n) { n } fun f0 (l, n) { n }\n",
        """// Adds up a part of the list.
fun f{this} (l, n) {{
    let (first, rest) = (l.0, tail l);
    fun scale (x) {{ x*first + base (l, n) }}
    switch
    | n < 2 -> {{ scale n }}
    | 1     -> {{ f{last} (map (scale, rest), n - 1) }}
    end
}}

""",
    ),
    "core": (
        "abc base = 1 ; base l n = n ; f0 l n = n ;\n",
        """-- Adds up a part of the list.
f{this} l n = case l of
  <1> -> base l n ;
  <2> first rest ->
    let
      scale x = x*first + n ;
      next = n - 1
    in if (n < 2) (scale n)
      (f{last} (cons (scale n) rest) next) ;

""",
    ),
}
REQUESTS = ["definition", "hover", "completion", "documentSymbol", "references", "rename", "formatting"]


class Client:
    def __init__(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        self.requests, self.answers = requests, answers

    def send(self, message: Json) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.requests.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.requests.flush()

    def receive(self) -> bytes:
        header = self.answers.readline()
        if not header:
            raise RunError("the server has ended")
        self.answers.readline()
        return self.answers.read(int(header.split()[1]))


def measure(client: Client, uri: str, text: str, runs: int) -> dict[str, float]:
    client.send({"id": 0, "method": "initialize", "params": {"capabilities": {}}})
    client.receive()
    document = {"uri": uri, "version": 0}
    client.send({"method": "textDocument/didOpen", "params": {"textDocument": {**document, "text": text}}})
    client.receive()
    # On `base`, which a thousand functions mention.
    cursor = {"line": 0, "character": text.rindex("base", 0, text.index("\n"))}
    end = {"line": 0, "character": 1000}
    edit = {"textDocument": document, "contentChanges": [{"range": {"start": end, "end": end}, "text": " "}]}
    params = {"textDocument": document, "position": cursor, "newName": "other"}
    best: dict[str, float] = {}
    for name in ["diagnostics", *REQUESTS] * runs:
        start = time.perf_counter()
        client.send({"method": "textDocument/didChange", "params": edit})
        if name != "diagnostics":
            client.send({"id": 1, "method": f"textDocument/{name}", "params": params})
        diagnostics = client.receive()
        answer = client.receive() if name != "diagnostics" else None
        best[name] = min(time.perf_counter() - start, best.get(name, float("inf")))
        if json.loads(diagnostics)["params"]["diagnostics"] or (
            answer and not json.loads(answer).get("result")
        ):
            raise RunError(f"wrong answer to {name}: {(answer or diagnostics)[:200]!r}")
    return best


def run(session: Session) -> None:
    rows = []
    for extension, (first, block) in PROGRAMS.items():
        if not session.wants(f"editor/{extension}"):
            continue
        session.raced += 1
        count = 50 if session.small else 1000
        text = first + "".join(block.format(this=i + 1, last=i) for i in range(count))
        uri = session.write(f"long.{extension}", text).as_uri()
        with subprocess.Popen([session.llc, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            assert server.stdin
            assert server.stdout
            try:
                best = measure(Client(server.stdin, server.stdout), uri, text, session.runs)
            except RunError as error:
                session.failures.append(f"editor/{extension}: {error}")
                continue
        rows += [
            [extension, name, milliseconds(taken), verdict(taken <= MOST)] for name, taken in best.items()
        ]
    table("The language server: time in ms", ["file", "answer", "time", "at most 100"], rows, labels=2)

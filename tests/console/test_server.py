"""The server's guards, and the command."""

import asyncio
import re
import signal
import sys
from contextlib import AsyncExitStack

import aiohttp
import pytest
import pytest_asyncio

from atolab.console.server import LARGEST_ASK_BYTES, MOST_PAGES, listening, serving
from atolab.scenario import load_scenario
from tests.console.rig import FOR_EVER_S, attended
from tests.live.rig import SHORT, short


@pytest_asyncio.fixture
async def client(tmp_path):
    async with (
        attended(short(), tmp_path) as person,
        serving(person.session, listening(0)) as url,
        aiohttp.ClientSession(url) as client,
    ):
        yield client, url.rstrip("/")


async def ask(socket, what, **details):
    await socket.send_json({"ask": what, **details})
    return await socket.receive_json()


@pytest.mark.asyncio
async def test_only_the_consoles_own_page_gets_a_socket(client):
    client, own = client
    rebound = own.replace("127.0.0.1", "rebound.example")
    foreign = [None, "null", "http://other.example", "http://127.0.0.1:1", f"{own}.other.example", f"{own}0"]
    attempts = [{"Origin": origin} if origin else {} for origin in foreign]
    for headers in (*attempts, {"Origin": rebound, "Host": rebound.removeprefix("http://")}):
        with pytest.raises(aiohttp.WSServerHandshakeError) as refusal:
            await client.ws_connect("/socket", headers=headers)
        assert refusal.value.status == 403
    for origin in (own, own.replace("127.0.0.1", "localhost")):
        headers = {"Origin": origin, "Host": origin.removeprefix("http://")}
        async with client.ws_connect("/socket", headers=headers) as socket:
            assert (await ask(socket, "hello"))["name"] == "Short line"


@pytest.mark.asyncio
async def test_only_the_pages_files_are_served_and_only_under_a_local_name(client):
    client, own = client
    assert own.startswith("http://127.0.0.1:")
    async with client.get("/") as response:
        assert response.status == 200
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
    for path, headers, status in [
        ("/", {"Host": "rebound.example"}, 403),
        ("/", {"Host": "127.0.0.1.rebound.example"}, 403),
        ("/main.js", {"Origin": "http://other.example"}, 403),
        ("/server.py", {}, 404),
        ("/%2e%2e/server.py", {}, 404),
    ]:
        async with client.get(path, headers=headers) as response:
            assert response.status == status


@pytest.mark.asyncio
async def test_bad_messages_are_refused_and_pages_are_limited(client):
    client, own = client
    async with AsyncExitStack() as stack:
        for _ in range(MOST_PAGES):
            socket = await stack.enter_async_context(client.ws_connect("/socket", origin=own))
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            await client.ws_connect("/socket", origin=own)
        for text in ("", "[", "[" * 5000, "7", '{"ask":"fly"}', '{"ask":"pace","pace":NaN}', '{"ask":"act","do":{}}'):
            await socket.send_str(text)
            assert (await socket.receive_json())["refusal"]
        assert "less than or equal to 60" in (await ask(socket, "step", seconds=1e9))["refusal"]
        assert await ask(socket, "look", train="99") == {"refusal": "no train 99"}
        assert (await ask(socket, "look", train="12"))["clock"] == "07:59:45.000"
        await socket.send_str(" " * (LARGEST_ASK_BYTES + 1))
        assert (await socket.receive()).type is not aiohttp.WSMsgType.TEXT


@pytest.mark.asyncio
async def test_the_command_keeps_a_run_that_is_ended_by_a_signal(tmp_path):
    command = ["-m", "atolab", "console", SHORT, "--port", "0", "--seed", "7", "--out", tmp_path]
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(sys.executable, *command, stdout=pipe, stderr=pipe)
    try:
        async with asyncio.timeout(FOR_EVER_S), aiohttp.ClientSession() as client:
            async for line in process.stderr:
                if found := re.search(r"http://127.0.0.1:\d+", line.decode()):
                    break
            socket = await client.ws_connect(f"{found[0]}/socket", origin=found[0])
            assert await ask(socket, "act", do={"action": "hold", "train": "12", "station": "Middle"}) == {}
            process.send_signal(signal.SIGINT)
            assert (await socket.receive()).type is aiohttp.WSMsgType.CLOSE
            out, err = await process.communicate()
    finally:
        if process.returncode is None:
            process.kill()
    assert (process.returncode, err) == (0, b"")
    assert out.startswith(b"Ended by hand")
    assert {file.name for file in tmp_path.iterdir()} == {"report.html", "scenario.yaml", "trace.jsonl.gz"}
    saved = load_scenario(tmp_path / "scenario.yaml")
    assert (saved.seed, [event.do.action for event in saved.events]) == (7, ["hold"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--port", "70000"], "--port: expected 0 to 65535"),
        (["--pace", "nan"], "--pace: expected 0 to 1000"),
        (["missing.yaml"], "missing.yaml"),
        (["--seed", "3", "--serve", "ato-ts"], "seed: in a pairing, the scenario and its options follow --serve ROLE"),
        (["--serve", "ato-ts", "--trace", "x.gz"], "the console keeps its run in --out"),
        (["--serve", "centre", SHORT, "--listen", "tcp://127.0.0.1:0"], "needs tls://"),
        (["--serve"], "ROLE"),
    ],
)
def test_a_wrong_call_is_named_and_leaves_nothing(atolab, tmp_path, arguments, words):
    result = atolab("console", "--out", tmp_path / "run", *arguments)
    assert (result.status, words in result.err) == (2, True), result.err
    assert not (tmp_path / "run").exists()


def test_a_port_in_use_is_named(atolab, tmp_path):
    with listening(0) as taken:
        result = atolab("console", SHORT, "--out", tmp_path / "run", "--port", taken.getsockname()[1])
    assert (result.status, "--port chooses another" in result.err) == (2, True)
    assert not (tmp_path / "run").exists()

"""A hook for `atolab conform --dut` that drives an agent of `atolab serve --api`. Copy it for your own device.

usage: python conform_hook.py API_URL TOKEN_FILE
"""

import json
import os
import sys
from http import HTTPStatus
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

UNSUPPORTED = 77


def post(path: str, body: object) -> None:
    api, token = sys.argv[1], Path(sys.argv[2]).read_text().strip()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    build_opener(ProxyHandler({})).open(Request(api + path, json.dumps(body).encode(), headers), timeout=60).close()


is_reset = os.environ["ATOLAB_STEP"] == "reset"
try:
    if is_reset:
        pace = os.environ["ATOLAB_PACE"]
        clock = {"pace": float(pace)} if pace else {"depart": os.environ["ATOLAB_DEPARTURE"]}
        post("/v1/reset", {"scenario": json.loads(Path(os.environ["ATOLAB_SCENARIO"]).read_text()), **clock})
    else:
        post("/v1/orders", json.loads(os.environ["ATOLAB_EVENT"]))
except HTTPError as error:
    print(f"The agent answers {error.code}: {error.read().decode(errors='replace')}", file=sys.stderr)
    # An order that the TMS refuses is for the case to judge. One that the agent does not know makes it unsupported.
    sys.exit(1 if is_reset else 0 if error.code == HTTPStatus.CONFLICT else UNSUPPORTED)
except OSError as error:
    sys.exit(f"The agent cannot be reached: {error}")

"""A stand-in for IBM's service on a loopback port, with which the real client can talk.

It offers calibration snapshots as devices, and runs what it is sent on Aer without noise. Its
routes are those that qiskit-ibm-runtime calls.
"""

import base64
import json
import re
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from urllib.parse import parse_qs, urlsplit

from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor import version_2_0 as schema
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.fake_provider.executor.run_quantum_program import run_quantum_program
from qiskit_ibm_runtime.options_models.simulator import SimulatorOptions
from qiskit_ibm_runtime.quantum_program.converters import quantum_program_from_2_0

from qode.hardware.connection import THREAD

API_KEY = "not-a-real-key-0123456789"
CRN = "crn:v1:bluemix:public:quantum-computing:us-east:a/0:0::"
API = "/experimental"  # the client leaves the host of such a URL as it is
STALL, CUT, SHORT = "stall", "cut", "short"
DEVICES = {
    "ibm_long_queue": (fake_provider.FakeBoston, 40),
    "ibm_short_queue": (fake_provider.FakeAlgiers, 2),
}


@dataclass
class CloudJob:
    id: str
    request: dict
    status: str
    reason: str | None = None
    reason_code: int | None = None

    @property
    def program(self):
        params = schema.ParamsModel.model_validate_json(json.dumps(self.request["params"]))
        program = quantum_program_from_2_0(params)[0]
        for item in program.items:
            if hasattr(item, "samplex"):  # the description of the twirls
                item.samplex.finalize()
        return program

    def describe(self):
        return {
            "id": self.id,
            "backend": self.request["backend"],
            "program": {"id": self.request["program_id"]},
            "tags": self.request["tags"],
            "state": {
                "status": self.status,
                "reason": self.reason,
                "reason_code": self.reason_code,
            },
        }

    def run(self):
        options = SimulatorOptions(seed_simulator=int(self.id[4:]), angle_decimals=14)
        items = [
            schema.QuantumProgramResultItemModel(
                results={name: CompressedTensorModel.from_numpy(item[name]) for name in item},
                metadata={},
            )
            for item in run_quantum_program(AerSimulator(), self.program, options)
        ]
        sent = self.request["params"]["quantum_program"]
        return schema.QuantumProgramResultModel(
            data=items,
            metadata={"chunk_timing": []},
            passthrough_data=sent["passthrough_data"],
            semantic_role=sent["semantic_role"],
        ).model_dump(mode="json")


@dataclass
class Cloud:
    """The service's state, which a test sets and inspects.

    Attributes:
        status: The status of new jobs.
        faults: For a pattern of "METHOD path", the HTTP statuses of the next such requests;
            or STALL for no answer, CUT for half the announced bytes, or SHORT for half a body.
        on_accept: Called with each new job; it may return an HTTP status to answer with.
        unlisted: The ids of jobs that the list of jobs does not show yet.
        devices: The listed devices, each with what is unusual in its entry.
    """

    status: str = "Completed"
    jobs: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    faults: dict = field(default_factory=dict)
    on_accept: object = None
    unlisted: tuple = ()
    devices: dict = field(default_factory=lambda: {name: {} for name in DEVICES})

    def __enter__(self):
        self._server = ThreadingTCPServer(("127.0.0.1", 0), _Handler)
        self._server.daemon_threads = True
        self._server.cloud = self
        self.closing = threading.Event()
        self.address = f"127.0.0.1:{self._server.server_address[1]}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        for thread in threading.enumerate():  # none may outlive the socket guard's variable
            if thread.name == THREAD:
                thread.join()
        self._server.shutdown()
        self._server.server_close()

    @property
    def environment(self):
        """The variables that point the client, and each of its helpers, at this server."""
        url = f"http://{self.address}"
        helpers = dict.fromkeys(("IAM_URL", "GLOBAL_SEARCH_URL", "GLOBAL_CATALOG_URL"), url)
        account = {"TOKEN": API_KEY, "INSTANCE": CRN, "URL": url + API}
        return helpers | {f"QISKIT_IBM_{name}": value for name, value in account.items()}

    def answer(self, method, url, body):
        """The status, the body and its announced length."""
        path, query = urlsplit(url).path.removeprefix(API), parse_qs(urlsplit(url).query)
        self.requests.append(request := f"{method} {path}")
        due = (left for route, left in self.faults.items() if left and re.fullmatch(route, request))
        fault = next(due, [None]).pop(0)
        if fault == STALL:
            self.closing.wait()
            fault = 404
        if isinstance(fault, int):
            status, document = fault, {"errors": [{"message": f"a fault, for {API_KEY}"}]}
        else:
            status, document = self._route(method, path, query, body)
        data = b"" if status == 204 else json.dumps(document).encode()
        sent = data[: len(data) // 2] if fault in (CUT, SHORT) else data
        return status, sent, len(data if fault == CUT else sent)

    def _route(self, method, path, query, body):
        match method, *path.strip("/").split("/"):
            case "POST", "identity", "token":
                known = parse_qs(body.decode())["apikey"] == [API_KEY]
                return (200, _access_token()) if known else (400, {"errorMessage": "unknown key"})
            case "POST", "v3", "resources", "search":
                instance = {"crn": CRN, "name": "test", "service_plan_unique_id": "plan"}
                return 200, {"items": [instance | {"doc": {"extensions": {"shares": 1}}}]}
            case "GET", "plan":
                return 200, {"metadata": {"pricing": {"type": "free"}}}
            case "GET", "instances", "usage":
                return 200, {}
            case "GET", "backends", name, *_ if name not in self.devices:
                pass
            case "GET", "backends", *rest:
                return 200, self._backends(*rest)
            case _, "sessions", *_:
                return 200, {"id": "batch-1"}
            case "POST", "jobs":
                return self._accept(json.loads(body))
            case "GET", "jobs":
                jobs = [j.describe() for j in self.jobs if {*query["tags"]} <= {*j.request["tags"]}]
                jobs = [job for job in jobs if job["id"] not in self.unlisted]
                return 200, {"jobs": jobs, "count": len(jobs)}
            case _, "jobs", name, *rest if any(job.id == name for job in self.jobs):
                return self._job(next(job for job in self.jobs if job.id == name), *rest)
        return 404, {"errors": [{"message": f"no route {method} {path}"}]}

    def _backends(self, name=None, topic=None):
        if name is None:
            online = {"status": {"name": "online"}}
            usual = {n: online | {"name": n, "queue_length": q} for n, (_, q) in DEVICES.items()}
            return {"devices": [usual[name] | own for name, own in self.devices.items()]}
        if topic == "status":
            return {"state": True, "status": "active"}
        fake = DEVICES[name][0]
        file = fake.conf_filename if topic == "configuration" else fake.props_filename
        return json.loads(Path(fake.dirname, file).read_text()) | {"backend_name": name}

    def _accept(self, request):
        job = CloudJob(f"job-{len(self.jobs) + 1}", request, self.status)
        self.jobs.append(job)
        status = self.on_accept and self.on_accept(job)
        return status or 200, {"id": job.id, "backend": request["backend"]}

    def _job(self, job, action=None):
        if action == "results":
            return (200, job.run()) if job.status == "Completed" else (204, None)
        if action == "cancel":
            if job.status not in ("Queued", "Running"):
                return 409, {}
            job.status = "Cancelled"
        return 200, job.describe()


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status, data, length = self.server.cloud.answer(self.command, self.path, body)
        try:
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(data)
        except ConnectionError:  # the test has killed the client
            pass

    do_GET = do_POST = do_PATCH = answer

    def log_message(self, *_):
        pass


def _access_token():
    now = int(time.time())
    pieces = ({"alg": "none"}, {"iat": now, "exp": now + 3600}, {})
    encoded = (base64.urlsafe_b64encode(json.dumps(piece).encode()) for piece in pieces)
    return {"access_token": b".".join(encoded).decode().replace("=", ""), "expires_in": 3600}

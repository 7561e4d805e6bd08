import threading

import flask
import pytest
from twin.dashboards.jobs import Jobs
from twin.dashboards.server import guard
from twin.dashboards.workspace import Workspace

import twin


def client(host="127.0.0.1", password=None, names=()):
    server = flask.Flask("guarded")
    server.add_url_rule("/", "page", lambda: "page", methods=["GET", "POST"])
    guard(server, host, password, names)
    return server.test_client()


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8050", 200),
        ("127.0.0.1", 200),
        ("[::1]:80", 200),
        ("plant.example", 403),
        ("localhost.example", 403),
    ],
)
def test_foreign_host_headers_are_refused(host, status):
    assert client().get("/", headers={"Host": host}).status_code == status


def test_other_sites_cannot_post():
    assert client().post("/", headers={"Origin": "http://plant.example"}).status_code == 403


def test_another_address_needs_a_password():
    with pytest.raises(twin.InputError, match="needs a password"):
        client("0.0.0.0")
    guarded = client("0.0.0.0", "пароль", ["plant.example"])
    answers = [
        guarded.get("/", auth=auth, headers={"Host": "plant.example"})
        for auth in (None, ("a", "b"), ("a", "пароль"))
    ]
    assert [answer.status_code for answer in answers] == [401, 401, 200]


def test_a_browser_cannot_name_a_path(tmp_path):
    path = twin.new(tmp_path / "private.yaml")
    with pytest.raises(twin.InputError, match="holds no such plant"):
        Workspace(None).open(str(path))


def test_a_shared_job_stops_only_when_every_tab_has_let_go():
    jobs, reported, go_on = Jobs(), threading.Semaphore(0), threading.Semaphore(0)

    def study(progress):
        while go_on.acquire():
            progress(1, 2)
            reported.release()

    job = jobs.watch("a", "key", study)
    assert jobs.watch("b", "key", study) is job
    jobs.let_go("a")
    go_on.release()
    assert reported.acquire(timeout=30)
    jobs.let_go("b")
    go_on.release()
    assert job.ended.wait(30)
    assert job.result is None

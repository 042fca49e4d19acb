"""Progress, interruption, resuming and clusters."""

import json
import os
import signal
import subprocess
import sys
import threading
import types

import numpy as np
import pytest
from relu_minima import _progress, solve

COMMAND = [sys.executable, "-m", "relu_minima"]


def test_ctrl_c_stops_a_run_and_the_same_call_resumes_it(examples, tmp_path, monkeypatch, capsys):
    table = np.loadtxt(examples / "wave-100.csv", delimiter=",", skiprows=1)
    arguments = {
        "X": table[:, 0],
        "y": table[:, 1],
        "width": 4,
        "lam": 0.1,
        "max_degree": 0,
        "db": tmp_path / "runs.db",
    }

    def interrupt(_, share, text):
        if share > 0.2:
            os.kill(os.getpid(), signal.SIGINT)

    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_progress.Progress, "_show", interrupt)
        solve(**arguments)
    assert len(solve(**arguments).minima) == 253
    assert "resuming at" in capsys.readouterr().err


def test_progress_comes_as_values_and_ctrl_c_stops_a_run_in_memory(examples, monkeypatch, capsys):
    table, heard = np.loadtxt(examples / "sine-300.csv", delimiter=",", skiprows=1), []
    listen = _progress.Progress.__call__

    def interrupt(self, share, text, stage, seconds_left):
        listen(self, share, text, stage, seconds_left)
        heard.append((stage, share, seconds_left))
        if [stage for stage, *_ in heard].count("searching") == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(_progress.Progress, "__call__", interrupt)
    monkeypatch.setitem(_progress.ADVICE, "searching", (0.0, "this is slow"))
    with pytest.raises(KeyboardInterrupt):
        solve(table[:, 0], table[:, 1], 5, 0.1)
    stage, share, seconds_left = heard[-1]
    assert stage == "searching" and 0 <= share < 1 and seconds_left > 0
    assert capsys.readouterr().err.count("this is slow") == 1


def test_it_runs_on_a_cluster_and_lets_other_threads_run(five, tmp_path):
    serve = [*COMMAND, "coordinator", "--db", tmp_path / "runs.db", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as coordinator:
        try:
            url, results = coordinator.stdout.readline().strip(), []
            waiting = threading.Thread(target=lambda: results.append(solve(*five, 3, 0.01, coordinator=url)))
            waiting.start()
            # This thread gets on, though the other waits for a worker that has yet to be started.
            while not json.loads(subprocess.check_output([*COMMAND, "status", "--json", "--coordinator", url]))["runs"]:
                assert waiting.is_alive()
            subprocess.run([*COMMAND, "worker", "--coordinator", url, "--exit-when-idle", "1"], check=True)
            waiting.join()
        finally:
            coordinator.terminate()
    assert results[0].table() == solve(*five, 3, 0.01).table()


def test_a_notebook_gets_one_bar_that_is_updated_and_cleared(monkeypatch):
    shown = []
    handle = types.SimpleNamespace(update=lambda content, raw: shown.append(content["text/html"]))
    display = types.SimpleNamespace(display=lambda content, **_: shown.append(content["text/html"]) or handle)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    monkeypatch.setitem(
        sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=1))
    )
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    with _progress.Progress(True) as listener:
        listener(0.25, "25%")
        listener(0.5, "<50%")
    assert shown == ['<progress value="0.250"></progress> 25%', '<progress value="0.500"></progress> &lt;50%', ""]


@pytest.mark.parametrize(("script", "flags"), [("training_seeds", ["6"]), ("lambda_path", [])])
def test_the_examples_draw_their_plots(examples, tmp_path, script, flags):
    subprocess.run([sys.executable, examples / f"{script}.py", *flags], cwd=tmp_path, check=True)
    assert (tmp_path / f"{script}.png").read_bytes().startswith(b"\x89PNG")


def test_a_solver_runs_no_file_of_the_working_directory(examples, tmp_path):
    for name in ["numbers", "signal", "numpy", "relu_minima", "_native"]:
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a file of the working directory was run')")
    # A limit makes it solve in child processes.
    problem = [examples / "paper-two.csv", "-L", "2", "--lambda", "0.1", "--time-limit", "600"]
    table = subprocess.check_output([f"{sys.prefix}/bin/relu-minima", "solve", *problem], cwd=tmp_path, text=True)
    assert table.startswith("3 local minima for")

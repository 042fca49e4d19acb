import json
import sys

import nbclient
import nbformat
import pytest


@pytest.fixture
def notebook(examples):
    return nbformat.read(examples / "diabetes.ipynb", as_version=4)


def test_the_notebook_is_stored_without_outputs(notebook):
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") or cell.metadata for cell in notebook.cells)


def test_the_notebook_runs_and_shows_its_figures(notebook, tmp_path, monkeypatch):
    # The system's kernel would be another Python, which lacks the package under test.
    kernel = tmp_path / "kernels" / "tested"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": command, "display_name": "tested", "language": "python"}))
    for variable in ["JUPYTER_PATH", "IPYTHONDIR"]:
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.chdir(tmp_path)

    nbclient.execute(notebook, kernel_name="tested", timeout=600)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert sum("<svg" in page for page in pages) >= 3
    assert (tmp_path / "best.json").exists()

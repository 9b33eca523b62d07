"""The example notebook runs in a real kernel, and gives the operators that are saved in it."""

from tests.support import ROOT, needs


def shown(notebook):
    return [output["data"] for cell in notebook.cells for output in cell.get("outputs", ())]


def operators(outputs):
    return [each for each in outputs if each["text/plain"].startswith("<Operator")]


@needs("nbclient")
@needs("ipykernel")
def test_the_notebook_runs(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    nbformat.validate(notebook)
    saved = shown(notebook)
    nbclient.NotebookClient(notebook, timeout=300, startup_timeout=300).execute()
    assert len(shown(notebook)) == len(saved)
    assert operators(shown(notebook)) == operators(saved)
    typeset = [each["text/latex"] for each in shown(notebook)]
    assert r"$\displaystyle D_x^2 + 4\,u + 2\,u_x\,D_x^{-1}$" in typeset

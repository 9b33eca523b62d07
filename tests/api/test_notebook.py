"""The example notebook runs in a real kernel, and gives the outputs that are saved in it."""

from tests.support import ROOT, needs


def shown(notebook):
    """SymPy's own typesetting may change with its version, so its results are only counted."""
    return [
        [None if "frac{\\partial" in str(each) else each.get("data", each) for each in cell.outputs]
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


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
    assert shown(notebook) == saved
    typeset = [data["text/latex"] for outputs in saved for data in outputs if data]
    assert r"$\displaystyle D_x^2 + 4\,u + 2\,u_x\,D_x^{-1}$" in typeset

"""pdflatex compiles what every command writes, and nothing runs over the margin."""

import re
import subprocess

import pytest
import sympy

import rewriter
from rewriter.export.document import Heading, Remark
from rewriter.export.formats import render
from rewriter.export.latex_prose import prose
from rewriter.syntax.parse.words import GREEK
from tests.cases import WIDER_CASES
from tests.export.commands import CASES, DSW, KDV, KDV_R, output
from tests.support import needs, run


def compiled(folder, text):
    """The number of pages."""
    assert text.isascii()
    (folder / "result.tex").write_text(text)
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "result.tex"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="latin-1",
        timeout=300,
    )
    log = (folder / "result.log").read_text("latin-1")
    assert re.findall(r"^(?:!|Overfull|Missing character).*\n.*", log, re.M) == []
    assert done.returncode == 0
    return int(re.search(r"Output written on result.pdf \((\d+) page", log)[1])


def together(documents):
    """One run of TeX for many documents, which all have the same preamble."""
    parts = [re.split(r"\\(?:begin|end)\{document\}", each) for each in documents]
    (preamble,) = {head for head, _, _ in parts}
    body = "\\clearpage".join(body for _, body, _ in parts)
    return f"{preamble}\\begin{{document}}{body}\\end{{document}}"


@needs("pdflatex")
def test_every_command_compiles(tmp_path):
    trace = tmp_path / "trace.json"
    run("normalize", "D_x*u", "--trace-file", trace)
    documents = [output(case, "latex") for case in CASES]
    documents.append(run("replay", trace, "--format", "latex").out)
    assert compiled(tmp_path, together(documents)) >= len(documents)


@needs("pdflatex")
def test_a_long_operator_breaks_across_lines(tmp_path):
    document = output(CASES[1], "latex")
    first_entry = document[document.index("R_{11}") : document.index("R_{12}")]
    assert first_entry.count(r"&\quad") >= 3
    assert compiled(tmp_path, document) <= 2


@needs("pdflatex")
def test_awkward_formulas_fit_the_line(tmp_path):
    many = " + ".join(f"u_{k}x^2" for k in range(2, 40))
    identity = [[int(i == j) for j in range(12)] for i in range(12)]
    values = [
        rewriter.operator(f"({many})*D_x^-1*({many})"),
        rewriter.operator(f"({many})/(1 + u^2)*D_x"),
        rewriter.expression(f"1/(1 + {many.replace('^2', '')})"),
        rewriter.expression("*".join(f"u_{k}x^(-{k}/7)" for k in range(2, 60))),
        rewriter.expression("*".join(sorted(GREEK))),
        rewriter.expression("7^300*u - 1/3^300*v + 11^200/13^200*u^2"),
        rewriter.expression("(alpha + beta + gamma + 1)^6*u/(alpha + 2)"),
        rewriter.expression([f"u^{k}" for k in range(80)]),
        rewriter.operator(identity),
        rewriter.system("height_t = c_s*v_max*height_x + w_{1,x}; w_{1,t} = W*M*height"),
        rewriter.normalize("a^2*b^2", add_rules="operator a, b\nrule r: a*b -> b*a + 1"),
    ]
    compiled(tmp_path, together(value.format("latex") for value in values))


@needs("pdflatex")
def test_thousands_of_terms_come_in_displays_that_tex_can_hold(tmp_path):
    long = rewriter.expression("(u + u_x + u_2x + u_3x + v + v_x + 1)^8")
    displays = long.format("latex").split(r"\begin{align*}")
    assert len(displays) > 3 and max(each.count("\n") for each in displays) < 210
    assert compiled(tmp_path, long.format("latex")) > 10
    assert long._repr_latex_() is None


@needs("pdflatex")
def test_text_stays_text(tmp_path):
    hostile = r"\input{missing} \end{document} ^^5cundefined $ % & # _ { } ~ < | α é 中 " + "\x1b\f"
    long = "/".join(["folder"] * 40)
    document = render(
        [Heading(hostile), Remark(hostile), Remark(long), Remark(f"a -> {hostile}")], "latex"
    )
    assert r"\input" not in document and document.count(r"\end{document}") == 1
    compiled(tmp_path, document)


@pytest.mark.parametrize(
    "system",
    [
        KDV,
        DSW,
        "u_t = u^3*u_3x",
        "u_t = atilde*u*u_x + u_3x",
        "i*psi_t + psi_xx + alpha*|psi|^2*psi = 0",
    ],
)
def test_a_written_operator_reads_back(system):
    found = rewriter.find(system).operator
    (display,) = re.findall(r"\\begin\{align\*\}.*\\end\{align\*\}", found.format("latex"), re.S)
    assert rewriter.operator(display, system=system) == found


@needs("pdflatex")
def test_wider_equations_and_operators_fit_the_line(tmp_path):
    many = " + ".join(f"u_{k}x" for k in range(2, 24))
    wide = f"[[D_x + {many}, u], [v, D_x + u]]"
    values = [
        *(rewriter.system(case.text) for case in WIDER_CASES),
        *(
            rewriter.operator(case.operator_text, system=case.text)
            for case in WIDER_CASES
            if case.operator and not case.definitions
        ),
        rewriter.expression(f"exp({many}) + sqrt(1 + {many}) + log({many})"),
        rewriter.operator(f"{wide}^-1*[[D_x, u], [1, D_x + v]]^-1*{wide}"),
        rewriter.operator("(D_x^2 + u)^(1/2)").series(5),
    ]
    compiled(tmp_path, together(value.format("latex") for value in values))


@pytest.mark.parametrize(
    ("text", "settings", "code"),
    [
        ("exp(u/2 - t)", {}, r"\mathrm{e}^{u/2 - t}"),
        ("u_x*sin(u)^2*log(u)", {}, r"u_x\,\log(u)\,\sin^2(u)"),
        ("u^(alpha + 1)*f''(u)", {"functions": "f"}, r"u\,f''(u)\,u^{\alpha}"),
        ("(1 - D_x^2)^-1*u", {}, r"\bigl(1 - D_x^2\bigr)^{-1}\,u"),
        ("1/v*(D_x + u)^-1/u", {}, r"\frac{1}{v}\,\bigl(D_x + u\bigr)^{-1}\,\frac{1}{u}"),
        ("u*D_x^-1 + O(D_x^-2)", {}, r"u\,D_x^{-1} + O\bigl(D_x^{-2}\bigr)"),
        ("(-1)^n*u*u[n-1]*S", {}, r"u_{n-1}\,u_n\,(-1)^n\,S"),
    ],
)
def test_functions_inverses_and_sites_are_typeset_and_read_back(text, settings, code):
    value = rewriter.operator(text, **settings)
    assert sympy.latex(value) == code
    assert rewriter.operator(code, **settings) == value


def test_a_condition_is_typeset_whole():
    assert r"\beta = \frac{5}{2}\,\gamma)" in output(CASES[16], "latex")


def test_prose_typesets_formulas_but_not_rules_or_their_names():
    assert prose("terms P*D_x^n of rank -1") == r"terms $P\,D_x^n$ of rank $-1$"
    assert prose("by_parts") == r"by$\_$parts"
    assert prose("D_x * ?f -> u") == r"\texttt{D\symbol{95}x * ?f -\symbol{62} u}"


def test_notebooks_get_one_formula():
    shown = rewriter.operator(KDV_R)._repr_latex_()
    assert shown == r"$\displaystyle D_x^2 + 4\,u + 2\,u_x\,D_x^{-1}$"


@needs("pdflatex")
def test_what_notebooks_get_is_valid(tmp_path):
    found = rewriter.find(DSW)
    values = [found, found.operator, found.system, found.seeds[0].components, rewriter.list_rules()]
    formulas = [value._repr_latex_() for value in values]
    assert all(re.fullmatch(r"\$(\\\$|[^$])*\$", formula) for formula in formulas)
    boxes = "".join(f"\\sbox0{{{formula}}}" for formula in formulas)
    compiled(tmp_path, render([Remark("HERE")], "latex").replace("HERE", f"{boxes} x"))


@pytest.mark.parametrize(("name", "label"), [("R", r"\hat{R}"), ("a", "R")])
def test_an_operator_is_not_named_like_its_parameter(name, label):
    assert f"  {label} &= D_x" in rewriter.find(f"u_t = {name}*u*u_x + u_2x").format("latex")

import pytest

import rewriter
from rewriter.errors import InputError, Source
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_rules, parse_script
from tests.support import run
from tests.syntax.reading import show
from tests.syntax.samples import NOTEBOOK, SCRIPT


def script(text):
    return parse_script(Source(text))


def test_every_kind_of_statement():
    included, names, weighted, weight, unnamed, named, let, shown, bare, check, letters, rule = (
        script(SCRIPT)
    )
    assert included.path == "common.rw"
    assert [(d.kind, len(d.names)) for d in (names, weighted, letters)] == [
        ("parameters", 2),
        ("weighted", 1),
        ("operator", 2),
    ]
    assert (weight.name.name, show(weight.value)) == ("u", "2")
    assert (unnamed.name, len(unnamed.equations)) == (None, 2)
    assert (named.name, len(named.equations)) == ("kdv", 1)
    assert (let.name, show(let.value)) == ("R", "find(kdv, max_rank=4, weight=[u = 2])")
    assert [type(value) for value in shown.values] == [nodes.Index, nodes.Attribute]
    assert show(bare.values[0]) == 'why_not("leibniz", u*D_x)'
    assert check.condition.connective == "and"
    assert check.span.line == 14
    assert show(rule.replacement) == "p*q + 1"


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("2*u_t == u_xx", [nodes.SystemDefinition]),
        ("R == S", [nodes.Print]),
        ("let a = u\n- v", [nodes.Let]),
        ("print u\n-v_t = v_x", [nodes.Print, nodes.SystemDefinition]),
        ("u_t + u_x\n+ u_xx = 0", [nodes.SystemDefinition]),
        ("u_t = v,\nv_t = u.\nfind()", [nodes.SystemDefinition, nodes.Print]),
        ("print a,\n  b", [nodes.Print]),
        ("verify(\n  operator=R,\n)", [nodes.Print]),
        ("let D = [[1]]\nprint D[0, 0]", [nodes.Let, nodes.Print]),
        (r'include "C:\dir\a&b.rw"  # \alpha D[u]', [nodes.Include]),
        ("u_t = \\alpha u_x\nlet R = find()", [nodes.SystemDefinition, nodes.Let]),
        ("\n# nothing\n", []),
    ],
)
def test_where_statements_end(text, kinds):
    assert [type(statement) for statement in script(text)] == kinds


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("u_t = u_x\nR = find()", "let R", 2),
        ("u_t = u_xx + 6 u\n      u_x", "starts with an operator", 2),
        ("let u_x = 1", "is a derivative", 1),
        ("find(gap=1, gap=2)", "twice", 1),
        ("find(gap=1, 2)", "before", 1),
        ("system a {\n}", "no equations", 1),
        ("\nrule a b -> c", "expected ':'", 2),
        ("include common", "in quotes", 1),
    ],
)
def test_refused_script(text, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        script(text)
    assert caught.value.line == line


def test_rule_file_holds_only_rules():
    with pytest.raises(InputError, match="expected 'rule name"):
        parse_rules(Source("let a = 1"))


def test_notebook_calls_become_find_with_their_own_options():
    statements = script(NOTEBOOK)
    assert [len(system.equations) for system in statements[::2]] == [1, 1, 2]
    assert [show(call.values[0]) for call in statements[1::2]] == [
        "find()",
        'find(weights=["u=1"], gap=2, weighted=["beta"], verbose=true, coefficient_name="k")',
        'find(weights=["u=2 v"], rank_shift=-1, max_explicit=1)',
    ]


def test_listed_functions_order_the_equations():
    system, _ = script(
        "eqs = {D[u[x,t],t] == v[x,t], D[v[x,t],t] == u[x,t]};\n"
        "RecursionOperator[eqs, {v[x,t], u[x,t]}, {x,t}]"
    )
    assert [show(each.left) for each in system.equations] == ["v(x, t)_t", "u(x, t)_t"]


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("u[x,t]", "expected RecursionOperator"),
        ("v[x,t], {x,t}", "functions that have an equation are u"),
        ("u[x,t], {t,x}", "{x, t}"),
        ("u[x,t], {x,t}, Colour -> 1", "not an option"),
        ("u[x,t], {x,t}, Gap -> 1, Seed -> 2", "twice"),
        ("u[x,t], {x,t}, Verbose -> 1", "True or False"),
        ("u[x,t], {x,t}, WeightRules -> {u -> 1}", "such as weight"),
    ],
)
def test_refused_call(rest, cause):
    with pytest.raises(InputError, match=cause):
        script(f"RecursionOperator[D[u[x,t],t] == D[u[x,t],x], {rest}]")


RUNS = {
    "functions": """
        functions f, a
        u_t = f(u)*u_x + a(t)*sin(u)
        assert diff(f(u), x) == f'(u)*u_x
        assert u_t - f(u)*u_x == a(t)*sin(u)
        assert sin(u)^2 + cos(u)^2 == e^(u - u)
    """,
    "lattice": """
        u_t = u*(u[n+1] - u[n-1])
        assert verify(u*S + u + u[n+1] + u*S^-1 + u_t*(S - 1)^-1*(1/u))
        for k in [-1, 2] { assert S^k*u == u[n+k]*S^k }
        assert u_t[n+1] == u[n+1]*(u[n+2] - u)
    """,
    "definition": """
        m = u - u_2x
        m_t = -u*m_x - 2*u_x*m
        assert m == u - u_2x
    """,
    "names that are no keywords": """
        let functions = [u, v]; let n = 0; let exp = 2; let Dx = u
        functions
        assert functions[n+1] == v
        assert exp*Dx == 2*u and e^exp == e*e
    """,
}


@pytest.mark.parametrize("name", RUNS)
def test_notation_in_a_run(name):
    assert rewriter.run(RUNS[name]).assertions >= RUNS[name].count("assert")


def test_calls_of_the_packages_take_values_and_stored_signs():
    kdv = r"D[u[x,t],t] \[Equal] aa u[x,t] D[u[x,t],x] + D[u[x,t],{x,3}]"
    volterra = "D[u[n,t],t] - u[n,t] (u[n+1,t] - u[n-1,t])"
    first, second = rewriter.run(
        rf"aa = 6; RecursionOperator[{kdv}, u[x,t], {{x,t}}, Gap\[Rule]1];"
        f"eq = {volterra}; DDERecursionOperator[{{eq == 0}}, {{u}}, {{n,t}}]"
    ).values
    assert first.operator == rewriter.operator("D_x^2 + 4*u + 2*u_x*D_x^-1")
    assert second.operator == rewriter.operator(
        "u*S + u + u[n+1] + u*S^-1 + u*(u[n+1] - u[n-1])*(S - 1)^-1*(1/u)"
    )


def test_a_definition_may_be_written_with_a_colon():
    assert str(rewriter.system("w := u^2; u_t = w_x")) == str(rewriter.system("w = u^2; u_t = w_x"))


def test_a_script_stands_for_its_system_with_its_functions():
    assert str(rewriter.system("functions f\nu_t = f(u)_x\nprint u")) == "u_t = u_x*f'(u)"


def test_a_saved_operator_keeps_its_arbitrary_functions():
    saved = rewriter.normalize("D_x*f(u)", functions="f").to_json()
    assert rewriter.operator(saved) == rewriter.operator("f(u)*D_x + f'(u)*u_x", functions="f")


def test_an_undeclared_name_in_a_rule_is_pointed_out(tmp_path):
    rule = "operator a, b\nrule swap: a*b -> q*b*a\n"
    for text, is_warned in ((rule, True), (f"parameters q\n{rule}", False)):
        (path := tmp_path / "q.rules").write_text(text)
        for words in (["normalize", "a*b", "--add-rules", path], ["run", f"{text}print a*b"]):
            code, out, err = run(*words)
            assert (code, out.strip(), "`parameters q`" in err) == (0, "q*b*a", is_warned)

"""Each statement of a script: systems, variables, declarations, rules and includes."""

import pytest

import rewriter
from tests.script.running import KDV, KDV_OPERATOR, printed, refusal

BURGERS = "u_t = u*u_x + u_2x\n"
WEYL = "operator a, b\nrule commute: a*b -> b*a + 1\n"


def test_the_first_script_of_the_manual():
    result = rewriter.run(
        f"{KDV}let R = find()\nassert R == {KDV_OPERATOR}\n"
        "assert apply(R, u_x) == 6*u*u_x + u_3x\nprint R^2"
    )
    assert (result.status, result.assertions) == ("ok", 2)
    assert result.values == (rewriter.operator(KDV_OPERATOR) ** 2,)


def test_a_script_may_print_nothing():
    assert printed(KDV) == []


def test_a_bare_value_prints_and_semicolons_separate():
    assert printed("let A = D_x; let A = A*A; A; print A*u  # again") == [
        "D_x^2",
        "u*D_x^2 + 2*u_x*D_x + u_2x",
    ]


def test_a_statement_runs_over_several_lines():
    script = "let A = D_x +\n  u\nlet B = A\n  + 1\nprint [\n  A,\n  B,\n]"
    assert printed(script) == ["[D_x + u, D_x + u + 1]"]


def test_consecutive_equations_are_one_system_and_a_later_one_replaces_it():
    script = f"u_t = v_x\n\nv_t = u_x\nprint weights().system.fields\n{BURGERS}print find().rank"
    assert printed(script) == ['["u", "v"]', "1"]


def test_named_systems():
    script = f"""
        system kdv {{ {KDV} }}
        system burgers {{ {BURGERS} }}
        print find(kdv).rank, find(system=burgers).rank, find().rank
        print frechet(kdv)
        use(kdv)
        print find().rank, kdv == burgers, kdv.right_sides == u_t
        print find("w_t = w_2x").operator, find().rank
    """
    assert printed(script) == ["2, 1, 1", "D_x^3 + 6*u*D_x + 6*u_x", "2, false, true", "D_x, 2"]


def test_a_value_outlives_its_system():
    script = f"{KDV}let R = find()\nu_t = apply(R^2, u_x)\nassert verify(R)\n"
    script += f"{BURGERS}assert not verify(R)\nq_t = q_2x\nprint R*D_x"
    assert printed(script) == ["D_x^3 + 4*u*D_x + 2*u_x"]


def test_a_name_cannot_change_sides_unnoticed():
    error = refusal(f"{KDV}let R = find()\nq_t = u*q_2x\nprint D_x*R")
    assert (error.message, error.line) == ("u is a function in this value, but not here", 4)


def test_variables_are_written_into_equations():
    script = "let c = 6\nu_t = c*u*u_x + u_3x\nprint find().operator, find().system.parameters"
    assert printed(script) == [f"{KDV_OPERATOR}, []"]


def test_parameters_commute_with_everything():
    assert printed("print D_x*a\nparameters b\nprint D_x*b") == ["a*D_x + a_x", "b*D_x"]


@pytest.mark.parametrize(
    "script",
    [
        "weighted beta\nweight u = 1\nu_t = u_3x + u^2*u_x + beta*u_x\n",
        "u_t = u_3x + u^2*u_x + beta*u_x\nweighted beta\nweight u = 1\n",
    ],
    ids=["before", "after"],
)
def test_declared_weights(script):
    assert printed(f"{script}print weights().weights") == ["[u=1, beta=2, D_t=3]"]


def test_weights_belong_to_one_system():
    script = "u_t = u_2x\nweight u = 7\nprint weights().weights[u]\n"
    assert printed(f"{script}{KDV}print weights().weights.u") == ["7", "2"]


def test_one_weight_in_terms_of_another():
    script = "u_t = u_2x + v^2; v_t = v_2x\nweight u = v\nprint weights().weights"
    assert printed(script) == ["[u=2, v=2, D_t=2]"]


@pytest.mark.parametrize(
    ("script", "line", "message"),
    [
        ("let x = 1", 1, "independent variable"),
        ("let D_x = 1", 1, "cannot"),
        (f"{KDV}let u = 1", 2, "a field of the system"),
        ("parameters a\nlet a = 1", 2, "a parameter"),
        ("let a = 1\nparameters a", 2, "a variable"),
        (f"{KDV}operator u", 2, "a field of the system"),
        (f"let u = 1\n{KDV}", 2, "u is a variable"),
        ("operator a\nu_t = a*u_2x", 2, "a declared operator"),
        (f"{KDV}weight w = 1\nprint 1", 2, "has no w"),
        ("R = D_x", 1, "write 'let R = ...'"),
        (f"{KDV}{BURGERS}", 2, "two equations for u"),
        ("system s { }", 1, "no equations"),
        ("print find()", 1, "there is no system yet"),
        ("use(D_x)", 1, "a system is expected"),
        (f"system kdv {{ {KDV} }}\nprint find(kvd)", 3, "did you mean kdv?"),
        (f"{KDV}let Rec = D_x\nprint Rek", 3, "did you mean Rec?"),
        (f"{KDV}print w_x", 2, "no equation for w"),
    ],
)
def test_faulty_statements(script, line, message):
    error = refusal(script)
    assert message in error.message
    assert error.line == line


def test_an_undeclared_constant_is_warned_of_once():
    result = rewriter.run(f"{KDV}print D_x*c\nprint c")
    assert result.output == "c*D_x\nc\n"
    (note,) = result.notes
    assert "line 2: c is not defined, and is taken as a constant" in note


def test_rules_in_a_script():
    assert printed(f"{WEYL}print a^2*b^2, commutator(a, b)") == ["b^2*a^2 + 4*b*a + 2, 1"]


def test_a_rule_acts_from_its_line_on_and_on_earlier_values_too():
    script = "operator a, b\nlet w = a*b\nprint w\nrule commute: a*b -> b*a + 1\nprint w"
    assert printed(script) == ["a*b", "b*a + 1"]


def test_a_rule_may_use_variables_parameters_and_conditions():
    script = """
        operator a, b
        parameters q
        let top = 2
        rule swap: a*b -> q*b*a
        rule cut: b^?n -> 0 if ?n > top
        print a*b^2, a*b^3
    """
    assert printed(script) == ["q^2*b^2*a, 0"]


def test_a_scripts_rule_reaches_the_commands():
    script = f"{KDV}rule wrong: D_x^-1 -> 0\nprint verify({KDV_OPERATOR}).status"
    assert printed(script) == ["fails"]


def test_nothing_leaks_from_one_script_to_the_next():
    assert rewriter.run(f"{WEYL}let w = 1", "print a*b, w").output == "a*b, w\n"
    assert str(rewriter.operator("a*b")) == "a*b"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("rule r: a*b -> ?g", "?g"),
        ("rule r: a*b -> foo(a)", "foo"),
        ("rule commute: b*b -> 1", "exists already"),
    ],
)
def test_a_faulty_rule_is_refused_at_its_line(rule, message):
    error = refusal(f"{WEYL}{rule}\nprint 1")
    assert message in error.message
    assert (error.line, error.partial.output) == (3, "")


def test_rules_that_loop_are_named():
    script = "operator a, b\nrule there: a*b -> b*a\nrule back: b*a -> a*b\nprint a*b"
    error = refusal(script, rewriter.LimitError)
    assert "there" in error.message and "back" in error.message
    assert error.line == 4


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('__', '/')}.rw"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
    return folder / "main.rw"


def test_an_include_shares_everything_and_is_named_from_its_own_folder(tmp_path):
    main = write(
        tmp_path,
        main='include "lib/kdv.rw"\ninclude "last.rw"',
        lib__kdv=f'include "weyl.rw"\n{KDV}let R = find()',
        lib__weyl=WEYL,
        last="print R, a*b, u_t",
    )
    assert printed(main) == [f"{KDV_OPERATOR}, b*a + 1, 6*u*u_x + u_3x"]


def test_rules_may_be_included_twice(tmp_path):
    (tmp_path / "weyl.rules").write_text(WEYL)
    main = write(tmp_path, main='include "weyl.rules"\ninclude "./weyl.rules"\nprint a*b')
    assert printed(main) == ["b*a + 1"]


def test_a_cycle_of_includes_is_shown(tmp_path):
    main = write(tmp_path, main='include "a.rw"', a='include "b.rw"', b='1\ninclude "./a.rw"')
    error = refusal(main)
    cycle = error.message.replace(f"{tmp_path}/", "")
    assert cycle == "the includes form a cycle: a.rw -> b.rw -> a.rw"
    assert (error.span.source.name, error.line) == (str(tmp_path / "b.rw"), 2)
    assert error.partial.output == "1\n"


def test_a_file_that_includes_itself_through_a_link(tmp_path):
    main = write(tmp_path, main='include "link.rw"')
    (tmp_path / "link.rw").symlink_to(main)
    assert "cycle" in refusal(main).message


def test_includes_that_double_stop(tmp_path):
    files = {f"f{k}": f'include "f{k + 1}.rw"\n' * 2 for k in range(11)}
    main = write(tmp_path, main='include "f0.rw"', f11="", **files)
    assert "at most 1000 files" in refusal(main, rewriter.LimitError).message


@pytest.mark.parametrize("doubled", ["[a, a]", "[p=a, q=a]"])
def test_a_list_that_doubles_stops(doubled):
    script = "let a = [D_x]\n" + f"let a = {doubled}\n" * 60
    assert "a list may hold" in refusal(script, rewriter.LimitError).message


def test_lists_nested_too_deeply_to_print_are_refused():
    script = "let a = D_x\n" + "let a = [a]\n" * 500
    assert "nested at most" in refusal(script, rewriter.LimitError).message


@pytest.mark.parametrize(("name", "message"), [("gone.rw", "no file"), (".", "cannot read")])
def test_an_include_that_cannot_be_read(tmp_path, name, message):
    error = refusal(write(tmp_path, main=f'\ninclude "{name}"'))
    assert message in error.message
    assert error.line == 2


def test_an_error_in_an_included_file_names_that_file(tmp_path):
    error = refusal(write(tmp_path, main='print 1\ninclude "bad.rw"', bad="\n\nprint 1/0"))
    assert str(error).startswith(f"{tmp_path / 'bad.rw'}, line 3")

"""The derivation graph of a trace, in networkx and in Graphviz's DOT."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import networkx

from rewriter.engine.inspect.derivation import Derivation
from rewriter.engine.inspect.trace import Excerpt
from rewriter.engine.word_text import words_text
from rewriter.export.traces.text import marked_text, pieces, title

_WIDTH, _MOST_LINES = 60, 6


def derivation_graph(excerpts: Sequence[Excerpt]) -> networkx.DiGraph[int | str]:
    """Steps are nodes by their numbers, beside `input N` and `result N` for rewrite N."""
    graph: networkx.DiGraph[int | str] = networkx.DiGraph()
    for excerpt in excerpts:
        if excerpt.is_shown:
            graph.update(_part(excerpt))
    return graph


def render(excerpts: Sequence[Excerpt]) -> str:
    lines = ["digraph trace {", '  node [shape=box, fontname="monospace", fontsize=10];']
    for excerpt in excerpts:
        if excerpt.is_shown:
            lines += [f"  subgraph cluster_{excerpt.number} {{", *_cluster(excerpt), "  }"]
    return "\n".join([*lines, "}"])


def _part(excerpt: Excerpt) -> networkx.DiGraph[int | str]:
    rewrite, focus = excerpt.rewrite, excerpt.focus
    derivation = Derivation(rewrite)
    start, end = f"input {excerpt.number}", f"result {excerpt.number}"

    def node(index: int | None) -> int | str:
        return start if index is None else excerpt.first_step + index

    graph: networkx.DiGraph[int | str] = networkx.DiGraph()
    graph.add_node(start, text=words_text(rewrite.input))
    for number, firing in excerpt.steps():
        before, after = words_text([firing.before]), words_text(firing.after)
        graph.add_node(number, rule=firing.rule.name, before=before, after=after)
    edges = [(node(source), node(target)) for source, target in derivation.links()]
    if rewrite.result is not None:
        graph.add_node(end, text=words_text(focus.term if focus else rewrite.result))
        ends = focus.shares if focus else derivation.last_firings()
        edges += [(node(index), end) for index in ends]
    graph.add_edges_from([edge for edge in edges if edge[0] in graph and edge[1] in graph])
    return graph


def _cluster(excerpt: Excerpt) -> Iterator[str]:
    graph, firings = _part(excerpt), dict(excerpt.steps())
    yield f'    label="{_escaped(title(excerpt))}";'
    for node, data in graph.nodes(data=True):
        if isinstance(node, int):
            texts = [f"{node}: {data['rule']}", marked_text(firings[node]), f"-> {data['after']}"]
        else:
            texts = [f"{node.split()[0]}:", data["text"]]
        lines = (line for text in texts for line in pieces(text, _WIDTH, _MOST_LINES))
        label = "".join(f"{_escaped(line)}\\l" for line in lines)
        style = "" if isinstance(node, int) else ', style="rounded,filled", fillcolor="#e8eefc"'
        yield f'    "{node}" [label="{label}"{style}];'
    yield from (f'    "{source}" -> "{target}";' for source, target in graph.edges)


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")

"""Longer inputs, shared by the tests of their meaning and by the mutation tests."""

SCRIPT = """\
include "common.rw"
parameters a, b; weighted alpha
weight u = 2
u_t = 6uu_x
    + v_x  # coupled
v_t = u_x
system kdv {
    u_t = 6*u*u_x + u_3x
}
let R = find(kdv, max_rank=4, weight=[u=2])
print R[0, 1], result.rank
why_not("leibniz", u*D_x)

assert R == D_x^2 and not a > 1
operator p, q
rule swap: q*p -> p*q + 1 if ?n != 0
"""

NOTEBOOK = r"""
In[1] := SetDirectory["C:\\work"];   (* where the package is (* or was *) *)
In[2] := Get["PDERecursionOperator.m"]
In[3] := RecursionOperator[          (* Burgers' equation *)
           D[u[x,t],t]==u[x,t]*D[u[x,t],x]+D[u[x,t],{x,2}],
           u[x,t], {x,t}]
Out[3] = {{{2 C[3] Dx}}}
RecursionOperator[D[u[x,t],t] == \[Beta]/3 D[u[x,t],x]^3 + D[u[x,t],{x,3}], u[x,t], {x,t},
  {\[Beta]}, WeightRules -> {weight[u] -> 1}, Seed -> 2, WeightedParameters -> {\[Beta]},
  WeightsVerbose -> True, Verbose -> False, UnknownCoefficients -> k];
RecursionOperator[{ D[u[x,t],t]==D[u[x,t],{x,2}]+v[x,t]^2, D[v[x,t],t]==D[v[x,t],{x, 2}] },
  { u[x,t],v[x,t] }, {x,t}, WeightRules -> {weight[u] -> 2 weight[v]}, RankShift -> -1,
  MaxExplicitDependency -> 1 ]
"""

LATEX_SYSTEM = r"""
\begin{equation}
  \label{coupled}  % two fields
  \left\{ \begin{array}{l}
    u_t = F_1(\vec{u}) = 3 u
      u_x - \tfrac12 \Big[ v^2 \Big]_x \\
      \qquad + \frac{\partial^3 u}{\partial x^3}, \\[2mm]
    \partial_tv = - \frac{d}{dx} \left( uv \right) - \alpha_1 \bar v_{3 x}.
  \end{array} \right.
\end{equation}
"""

LATEX_MATRIX = r"""
\begin{equation}
  \tilde{\R} = \begin{pmatrix} (\R)_{11} \quad & (\R)_{12} \\ 0 & D^{-1}_x \\ \end{pmatrix},
\end{equation}
where
\begin{multline}
  (\R)_{11} = D_x^{2} + \Big( 9u^{2} \\ - \frac{49}{2}u_{2 x} \Big) I \notag \\
  + 4u_{x}D_x^{-1}uvI,
\end{multline}
\begin{align*} (\R)_{12} & = -\frac{20}{3}vD_x^2 . \end{align*}
"""

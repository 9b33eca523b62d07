(* A Mathematica session for the four examples in the appendix of Baldwin and Hereman (2010). *)
In[1] := SetDirectory["C:\\work"];   (* Prompts and these two lines are skipped. *)

In[2] := Get["PDERecursionOperator.m"]

In[3] := RecursionOperator[                 (* Burgers' equation *)
           D[u[x,t],t]==u[x,t]*D[u[x,t],x]+D[u[x,t],{x,2}], 
           u[x,t], {x,t}]
Out[3] = 
In[4] := RecursionOperator[                 (* Burgers' equation *)
           D[u[x,t],t]==u[x,t]*D[u[x,t],x]+D[u[x,t],{x,2}], 
           u[x,t], {x,t}, MaxExplicitDependency -> 1]
Out[4] = 
In[5] := RecursionOperator[           (* Potential mKdV equation *)
           D[u[x,t],t]==1/3*D[u[x,t],x]^3+D[u[x,t],{x,3}],
           u[x,t], {x,t}, 
           WeightRules -> {weight[u] -> 1}, Gap -> 2]
In[6] := RecursionOperator[                  (* Diffusion system *)
           { D[u[x,t],t]==D[u[x,t],{x,2}]+v[x,t]^2, 
             D[v[x,t],t]==D[v[x,t],{x, 2}] }, 
           { u[x,t],v[x,t] }, {x,t}, 
           WeightRules -> {weight[u] -> weight[v]}, 
           RankShift -> -1 ]

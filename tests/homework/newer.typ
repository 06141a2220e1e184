// :dialect tapl/stlc
#import "@preview/curryst:0.6.0": rule, prooftree
#let has(context-of, term, ty) = $#context-of tack #term : #ty$
#let axiom(label, ..rest) = rule(name: label, ..rest)
#let body = axiom("T-Var", $x : "Bool" in Gamma$, has($Gamma$, $x$, "Bool"))

Here $Gamma = x : "Bool"$.
#align(center, prooftree(rule(label: [T-Abs], body, has($emptyset$, $lambda x : "Bool". x$, $"Bool" arrow.r "Bool"$))))

$ (lambda x : "Bool". x) space "true" & ->_beta [x |-> "true"] x \
  & = "true" $

// What the editors hold on a first visit.

export const FIRST_TEXTS = {
  session: `-- Each message is answered as you type. Try |- or \\lambda for signs.
abstype stack(X) ≡ Stack list(X) with
  define empty = Stack []
  define push x (Stack l) = Stack (x :: l)
  define top (Stack (x :: _)) = x
       | top (Stack []) = fail
end

top (push 1 (push 2 empty))

define twice f x = f (f x)
twice (λn.n * n) 3

-- The derivation at the cursor is drawn beside the text.
:derive type λf.λx.f (f x)
:steps (λx.x + x) ((λy.y * 2) 3)
`,
  language: `-- A session uses this language after \`:dialect my.lang\`.
syntax
  x : name
  τ ::= bool | τ1 → τ2
  e ::= x | true | false | e1 e2
      | λx:τ.e   binds x in e
  v ::= true | false | λx:τ.e
  E ::= □ | E e | v E
  Γ ::= ∅ | Γ, x:τ

precedence
  left   e1 e2
  right  τ1 → τ2

judgment Γ ⊢ e : τ     types e

  ─────────────── True     ──────────────── False
  Γ ⊢ true : bool          Γ ⊢ false : bool

  x:τ ∈ Γ           Γ, x:τ1 ⊢ e : τ2
  ───────── Var     ───────────────────── Abs
  Γ ⊢ x : τ         Γ ⊢ λx:τ1.e : τ1 → τ2

  Γ ⊢ e1 : τ1 → τ2    Γ ⊢ e2 : τ1
  ─────────────────────────────── App
  Γ ⊢ e1 e2 : τ2

judgment e → e'     steps e to v

  ───────────────────────── Beta
  E[(λx:τ.e) v] → E[e[v/x]]
`,
  derivations: `-- Write derivations here, or open a file: text, Markdown, LaTeX or Typst.
:dialect lambda-bn

⊢ λx:nat.isZero(x) : nat → bool   by T-ABS
  x:nat ⊢ isZero(x) : bool        by T-ISZERO
    x:nat ⊢ x : bool              by T-VAR

isZero(pred(succ(zero)))
→ isZero(zero)
→ true
`,
  derivationsName: "work.deriv",
  task: `-- Students get the settings, definitions and conclusions.
:dialect lambda-bn

:points 3
⊢ λx:nat.isZero(succ(x)) : ?

:points 2
(λx:nat.isZero(x)) pred(1)
→* ?
`,
  title: "Typing and reduction",
  instructions: "Find the type and derive it. Then reduce the term to a value, a step at a time.",
  help: "premises",
};

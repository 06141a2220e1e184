#set page(margin: 2cm)
#set par(spacing: 1.6em)
#show math.equation: set block(breakable: true)
// They are called as curryst 0.5's are. A tree that is too wide shrinks to fit.
#let (rule, prooftree) = (
  (conclusion, ..premises, name: none) => grid(
    columns: 2, align: center + bottom, inset: (y: 0.3em),
    grid(columns: calc.max(1, premises.pos().len()), column-gutter: 1.5em, align: bottom, ..premises.pos()), [],
    grid.hline(end: 1, stroke: 0.5pt),
    conclusion, move(dx: 0.3em, dy: -0.75em, text(0.75em, name)),
  ),
  tree => layout(room => {
    let width = measure(tree).width + 1pt
    align(center, scale(calc.min(1, room.width / width) * 100%, reflow: true, box(width: width, tree)))
  }),
)

// Draws the blocks of compare/text/document.py, for report.typ and sheet.typ.
#let inks = (
  good: rgb("#136b2f"), safe: rgb("#0b5c9c"), bad: rgb("#b3141c"), warn: rgb("#8a5a00"),
)
#let grey = rgb("#4a5260")

#let caption(words) = if words != "" { block(above: 0.6em, text(7.5pt, grey, words)) }
#let title(words) = if words != "" { block(sticky: true, below: 0.6em, strong(words)) }

// Shrinks what is too wide for the page, where it would otherwise be cut off.
#let fitted(body) = layout(page => {
  let width = measure(body).width
  if width <= page.width { body } else {
    scale(page.width / width * 100%, reflow: true, box(width: width, body))
  }
})

#let cell(c) = {
  if c.tone in inks { text(inks.at(c.tone), weight: "bold", c.text) }
  else if c.tone == "strong" { strong(c.text) }
  else if c.tone == "muted" { text(grey, c.text) }
  else if c.tone == "symbol" {
    let (base, ..index) = c.text.split("_")
    emph(base) + sub(typographic: false, index.join(""))
  } else { c.text }
}

#let grid-block(b) = block(above: 1.3em, below: 1.3em, breakable: b.rows.len() > 14, {
  title(b.title)
  // Among many columns, one that takes only the room left over would get none.
  let crowded = b.header.len() > 8
  set text(if crowded { 6.5pt } else { 7.5pt })
  let wordy = range(b.header.len()).map(i => b.rows.any(row => row.at(i).text.len() > 34))
  let body = table(
    columns: wordy.map(long => if long and not crowded { 1fr } else { auto }),
    align: b.align.clusters().map(a => if a == "r" { right } else { left }),
    inset: (x: 4pt, y: 3pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.8pt + grey } else { 0.3pt + luma(205) }),
    table.header(..b.header.map(strong)),
    ..b.rows.flatten().map(cell),
  )
  if wordy.contains(true) or b.rows.len() > 30 { body } else { fitted(body) }
  caption(b.caption)
})

#let form-block(b) = block(above: 0.6em, below: 0.6em, table(
  columns: if b.header.at(0) == "" { (auto, 2fr, 2fr, 1fr) } else { (3fr, 1fr, 1fr) },
  inset: (_, y) => (x: 5pt, y: if y == 0 { 2.5pt } else { 5.5pt }),
  stroke: 0.4pt + grey,
  ..b.header.map(label => text(7pt, grey, label)),
  ..b.rows.flatten().map(c => c.text + sym.space.nobreak),
))

#let paragraph(b) = {
  let body = if b.lead != "" { strong(b.lead) + " " } + b.text
  if b.tone in inks {
    let ink = inks.at(b.tone)
    block(width: 100%, inset: 7pt, fill: ink.lighten(90%), stroke: (left: 3pt + ink), body)
  } else if b.tone == "muted" { caption(b.text) } else { par(body) }
}

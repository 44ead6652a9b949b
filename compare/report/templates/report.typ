// Lays out the report.
#import "blocks.typ": *
#let content = json("content.json")

// A running header has two lines at most. A longer one loses its end, and shows that it has.
#let running-header(words) = layout(page => {
  let letters = words.clusters()
  let set-in(count) = block(width: page.width, text(8pt, grey, {
    letters.slice(0, count).join()
    if count < letters.len() { "…" }
  }))
  let two-lines = measure(text(8pt, [A \ A])).height + 2pt
  let count = letters.len()
  while count > 1 and measure(set-in(count)).height > two-lines { count = int(0.95 * count) }
  set-in(count)
})

#set document(title: content.title, date: none)
#set page(paper: "a4", margin: (x: 20mm, y: 18mm), numbering: "1 / 1", header: context {
  let chapters = query(heading.where(level: 1, outlined: true))
    .filter(h => h.location().page() <= here().page())
  if here().page() > 1 and chapters.len() > 0 {
    let titles = content.blocks.filter(b => b.kind == "Heading" and b.level == 1)
    running-header(titles.at(chapters.len() - 1).text)
  }
})
// The figures' own type, at about the size that it has there.
#set text(9pt, font: "DejaVu Sans", hyphenate: false, number-width: "tabular")
#set heading(numbering: "1.1")
#show heading.where(level: 2): set block(above: 1.6em, below: 0.9em)

#text(16pt, strong(content.title))

#let after-contents = false
#for b in content.blocks {
  if b.kind == "Heading" {
    if b.level == 1 and after-contents { pagebreak(weak: true) }
    heading(level: b.level, b.text)
  } else if b.kind == "Contents" {
    after-contents = true
    let chapters = content.blocks.filter(h => h.kind == "Heading" and h.level == 1).len()
    block(breakable: false, outline(depth: if chapters > 4 { 1 } else { 2 }))
  } else if b.kind == "Paragraph" {
    paragraph(b)
  } else if b.kind == "Grid" {
    if b.is_form { form-block(b) } else { grid-block(b) }
  } else if b.kind == "Equation" {
    block(breakable: false, above: 1em, {
      block(below: 0.6em, b.label + h(1fr) + text(7.5pt, grey, b.source))
      pad(left: 1.5em, fitted(box(text(10pt, eval("$ " + b.math + " $")))))
    })
  } else if b.kind == "Figure" {
    block(breakable: false, above: 1.3em, {
      title(b.title)
      align(center, image(b.png.file, width: 84%, alt: b.title))
      caption(b.caption)
    })
  }
}
